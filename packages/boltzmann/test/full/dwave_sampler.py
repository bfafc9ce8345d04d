"""Answers each line of JSON, a model and a request, with the reads of dwave-samplers."""

import json
import sys

import dimod
from dwave.samplers import SimulatedAnnealingSampler

for line in sys.stdin:
    request = json.loads(line)
    model = dimod.BinaryQuadraticModel.from_serializable(json.loads(request["model"]))
    options = {"num_reads": request["reads"], "seed": request["seed"]}
    if "temperature" in request:
        beta = 1 / request["temperature"]
        options |= {
            "beta_range": (beta / 10, beta),
            "num_sweeps": 100,
            "proposal_acceptance_criteria": "Gibbs",
        }
    reads = SimulatedAnnealingSampler().sample(model, **options)
    columns = [reads.variables.index(label) for label in request["labels"]]
    answer = {"states": reads.record.sample[:, columns].tolist(), "energies": reads.record.energy.tolist()}
    print(json.dumps(answer), flush=True)
