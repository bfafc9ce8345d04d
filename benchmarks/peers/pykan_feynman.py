"""pykan's formula for each table that `studies/feynman-formulas.js FOLDER --write` wrote.

    python pykan_feynman.py FOLDER [NAME ...]

The recipe and the functions are those of pykan's "Hello, KAN!" tutorial, in float64: [n, 5, 1] on 3
intervals with a sparsity penalty, prune, fit, refine to 10 intervals, fit, auto_symbolic, fit. Each
result is written to NAME.pykan.json at once, and a table that has one is passed over.
"""

import contextlib
import io
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import torch
from kan import KAN

LIBRARY = ["x", "x^2", "x^3", "x^4", "exp", "log", "sqrt", "tanh", "sin", "abs"]
# A later seed is tried only if the fit diverges.
SEEDS = [42, 0]
PENALISED_STEPS = 20
ROUNDS, STEPS_PER_ROUND = 5, 10
# The scan of auto_symbolic holds 101 x 101 values for each row, so it sees only some of them.
SCANNED_ROWS = 100


def read(folder, name):
    """Standardised, as by create_dataset's normalize options. On raw values its fits often diverge."""
    parts = {
        part: torch.tensor(np.loadtxt(folder / f"{name}.{part}.csv", delimiter=",", skiprows=1))
        for part in ("train", "test")
    }
    dataset = {}
    for part, raw in parts.items():
        rows = (raw - parts["train"].mean(0)) / parts["train"].std(0)
        dataset |= {f"{part}_input": rows[:, :-1], f"{part}_label": rows[:, -1:]}
    return dataset


def fit(model, dataset, update_grid=True, **options):
    """The tutorial's 50 steps, ended early by a round that does not halve the error."""
    for turn in range(ROUNDS):
        results = model.fit(dataset, steps=STEPS_PER_ROUND, update_grid=update_grid and turn == 0, **options)
        if not results["train_loss"][-1] < results["train_loss"][0] / 2:
            break


def recover(dataset, seed):
    inputs = dataset["train_input"]
    model = KAN(width=[inputs.shape[1], 5, 1], grid=3, k=3, seed=seed)
    model.fit(dataset, steps=PENALISED_STEPS, lamb=0.001)
    # Pruning edges can leave a constant node, on which a grid update fails. The second pass removes it.
    model = model.prune()
    model(inputs)
    model = model.prune()
    fit(model, dataset)
    model = model.refine(10)
    fit(model, dataset)
    model(inputs[:SCANNED_ROWS])
    model.auto_symbolic(lib=LIBRARY)
    start = {name: tensor.clone() for name, tensor in model.state_dict().items()}
    labels = dataset["test_label"]
    # Its guards against leaving a domain are the second try. Their usual cap of 1000 spoils right formulas.
    for guards in ({}, {"singularity_avoiding": True, "y_th": 1e12}):
        model.load_state_dict(start)
        if not guards and not model(inputs).isfinite().all():
            continue
        fit(model, dataset, update_grid=False, **guards)
        errors = model(dataset["test_input"], **guards) - labels
        error = (errors.square().mean().sqrt() / labels.std()).item()
        if np.isfinite(error):
            break
    return {"error": error if np.isfinite(error) else None, "formula": str(model.symbolic_formula()[0][0])}


torch.set_num_threads(1)
torch.set_default_dtype(torch.float64)
folder = Path(sys.argv[1]).resolve()
names = sys.argv[2:] or sorted(file.name.removesuffix(".train.csv") for file in folder.glob("*.train.csv"))
for name in names:
    saved = folder / f"{name}.pykan.json"
    if saved.exists():
        continue
    start, log = time.process_time(), io.StringIO()
    # pykan writes its checkpoints into the working folder, and its progress to both streams.
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        contextlib.redirect_stdout(log),
        contextlib.redirect_stderr(log),
    ):
        for seed in SEEDS:
            try:
                result = recover(read(folder, name), seed)
            except Exception as failure:
                result = {"error": None, "failure": repr(failure)}
            if result["error"] is not None:
                break
    result["seconds"] = time.process_time() - start
    saved.write_text(json.dumps(result))
    print(name, result["error"], f"{result['seconds']:.0f} s", result.get("failure", ""), flush=True)
