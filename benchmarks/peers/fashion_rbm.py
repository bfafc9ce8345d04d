"""Trains scikit-learn's BernoulliRBM for some seconds of processor time, for src/studies/fashion-rbm.ts.

Arguments: a folder with rows.u8, then the hidden units, the seconds, the learning rate and the batch size.
It writes weight.f32, visibleBias.f32 and hiddenBias.f32 there, and prints the epochs and the seconds.
"""

import sys
import time
from pathlib import Path

import numpy as np
from sklearn.neural_network import BernoulliRBM

folder = Path(sys.argv[1])
hidden, batch_size = int(sys.argv[2]), int(sys.argv[5])
seconds, learning_rate = float(sys.argv[3]), float(sys.argv[4])
rows = np.fromfile(folder / "rows.u8", np.uint8).reshape(-1, 784).astype(np.float32)
model = BernoulliRBM(n_components=hidden, learning_rate=learning_rate, batch_size=batch_size, random_state=0)

# fit cannot stop at a time. This is its loop, with the generator and float32 weights that it sets up.
model.set_params(n_iter=0).fit(rows)
generator, steps, start = np.random.RandomState(1), 0, time.process_time()
while time.process_time() - start < seconds:
    first = steps % (len(rows) // batch_size) * batch_size
    model._fit(rows[first : first + batch_size], generator)
    steps += 1
print(steps * batch_size / len(rows), time.process_time() - start)

learned = {
    "weight": model.components_.T,
    "visibleBias": model.intercept_visible_,
    "hiddenBias": model.intercept_hidden_,
}
for name, values in learned.items():
    np.ascontiguousarray(values, np.float32).tofile(folder / f"{name}.f32")
