"""Diffrax, with each call as one jit.

A solve that is not differentiated may take its plain loop, without checkpoints. The
mode "forward" asks for that, and "default" leaves the choice to Diffrax.
"""

import diffrax
import jax
import jax.numpy as jnp
import numpy as np
from serve import MODE, serve


def neural_ode(inputs, settings):
    initial = inputs.pop("initial")

    def field(t, y, weights):
        for i in range(len(weights) // 2):
            y = (jnp.tanh(y) if i else y) @ weights[f"weight{i}"] + weights[f"bias{i}"]
        return y

    @jax.jit
    def solve(y0, weights):
        solution = diffrax.diffeqsolve(
            diffrax.ODETerm(field),
            diffrax.Dopri5(),
            0.0,
            float(settings["t1"]),
            settings["initialStepSize"],
            y0,
            weights,
            stepsize_controller=diffrax.PIDController(settings["rtol"], settings["atol"]),
            adjoint=diffrax.ForwardMode() if MODE == "forward" else diffrax.RecursiveCheckpointAdjoint(),
        )
        return solution.ys[0], solution.stats["num_steps"]

    def run():
        y, steps = solve(initial, inputs)
        return {"y": np.asarray(y), "steps": int(steps)}

    return run


serve(globals(), ["diffrax", "jax", "jaxlib"], jnp.asarray)
