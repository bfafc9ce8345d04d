"""efficient-kan's side of src/studies/fashion-kan.ts. It takes the data's folder, and then seeds."""

import gzip
import sys
from pathlib import Path

import numpy as np
import torch
from qkan import KAN

EPOCHS, BATCH_SIZE = 10, 64


def read_part(folder, part):
    def read(name, header):
        return np.frombuffer(gzip.decompress((folder / f"{part}-{name}.gz").read_bytes())[header:], np.uint8)

    pixels = torch.tensor(read("images-idx3-ubyte", 16), dtype=torch.float32).reshape(-1, 784)
    return pixels / 127.5 - 1, torch.tensor(read("labels-idx1-ubyte", 8), dtype=torch.int64)


def train(seed, images, labels):
    torch.manual_seed(seed)
    model = KAN([784, 64, 10])
    optimizer = torch.optim.AdamW(model.parameters(), 1e-3, weight_decay=1e-4, fused=True)
    schedule = torch.optim.lr_scheduler.ExponentialLR(optimizer, 0.8)
    for _ in range(EPOCHS):
        for rows in torch.randperm(len(images)).split(BATCH_SIZE):
            optimizer.zero_grad()
            torch.nn.functional.cross_entropy(model(images[rows]), labels[rows]).backward()
            optimizer.step()
        schedule.step()
    return model


@torch.inference_mode()
def accuracy(model, images, labels):
    guesses = torch.cat([model(batch).argmax(1) for batch in images.split(250)])
    return 100 * (guesses == labels).double().mean().item()


torch.set_num_threads(1)
training, test = (read_part(Path(sys.argv[1]), part) for part in ["train", "t10k"])
for seed in sys.argv[2:]:
    print(f"seed {seed}: {accuracy(train(int(seed), *training), *test):.2f}%", flush=True)
