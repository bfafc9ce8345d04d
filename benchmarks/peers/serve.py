"""The driver's side of the protocol in src/protocol.ts."""

import json
import os
import resource
import sys
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np

JOB = json.loads(sys.argv[1])
MODE = JOB["mode"]


def read_arrays(folder):
    shapes = json.loads((folder / "shapes.json").read_text())
    return {
        name: np.fromfile(folder / f"{name}.f32", np.float32).reshape(shape) for name, shape in shapes.items()
    }


def write_arrays(folder, arrays):
    folder.mkdir()
    shapes = {name: [np.size(array)] for name, array in arrays.items()}
    (folder / "shapes.json").write_text(json.dumps(shapes))
    for name, array in arrays.items():
        np.asarray(array, np.float32).tofile(folder / f"{name}.f32")


def time_round(run, duration_ms):
    run()  # Wakes the threads and refills the caches after the pause.
    times = []
    cpu, end = time.process_time(), time.perf_counter() + duration_ms / 1000
    while not times or time.perf_counter() < end:
        start = time.perf_counter()
        run()
        times.append(1000 * (time.perf_counter() - start))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "timesMs": times,
        "cpuMs": 1000 * (time.process_time() - cpu),
        "peakMb": peak / (2**20 if sys.platform == "darwin" else 2**10),
    }


def serve(functions, packages, convert=np.asarray):
    """Runs the function that is named after the workload, with underscores.

    It takes the inputs, each passed through `convert`, and the settings. It returns
    `run` or `(run, inspect)`, which give their outputs on the host, by name.
    """
    inputs = {k: convert(v) for k, v in read_arrays(Path(JOB["inputs"])).items()}
    trial = functions[JOB["workload"].replace("-", "_")](inputs, JOB["settings"])
    run, inspect = trial if isinstance(trial, tuple) else (trial, dict)

    start = time.perf_counter()
    calls = [run()]
    first_call_ms = 1000 * (time.perf_counter() - start)
    calls += [run() for _ in range(JOB["calls"] - 1)]
    joined = {name: [call[name] for call in calls] for name in calls[0]}
    write_arrays(Path(JOB["outputs"]), joined | inspect())

    versions = {name: version(name) for name in packages}
    with os.fdopen(3, "w", buffering=1) as replies:
        ready = {"firstCallMs": first_call_ms, "versions": versions}
        print(json.dumps(ready), file=replies)
        for line in sys.stdin:
            print(json.dumps(time_round(run, float(line))), file=replies)
