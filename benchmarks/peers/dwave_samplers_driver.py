"""The simulated annealer of dwave-samplers, with its own range of temperatures."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from serve import JOB, MODE, serve


def anneal(inputs, settings):
    visible, hidden = inputs["weights"].shape
    matrix = np.diag(-np.concatenate([inputs["visibleBias"], inputs["hiddenBias"]]))
    matrix[:visible, visible : visible + hidden] = -inputs["weights"]
    model = dimod.BinaryQuadraticModel(matrix.astype(np.float64), "BINARY")
    seeds = count()

    def energies(reads):
        return (
            SimulatedAnnealingSampler()
            .sample(model, num_reads=reads, num_sweeps=settings["sweeps"], seed=next(seeds))
            .record.energy
        )

    # Its loop has one thread, but lets go of the interpreter's lock, so the reads can be shared out.
    workers = JOB["threads"] if MODE == "threads" else 1
    shares = [len(part) for part in np.array_split(range(settings["reads"]), workers)]
    pool = ThreadPoolExecutor(workers)
    return lambda: {"energies": np.concatenate(list(pool.map(energies, shares)))}


serve(globals(), ["dwave-samplers", "dimod"])
