"""JAX, with each call as one jit.

A mode names the random generator. With "-predrawn" the noise of all steps is drawn
at once, ahead of the loop.
"""

import itertools

import jax
import jax.numpy as jnp
import numpy as np
from serve import MODE, serve

GENERATOR, _, PREDRAWN = MODE.partition("-")


def mlp(weights, x):
    for i in range(len(weights) // 2):
        x = (jax.nn.silu(x) if i else x) @ weights[f"weight{i}"] + weights[f"bias{i}"]
    return x[:, 0]


def langevin(energy, initial, settings):
    steps, h = settings["steps"], settings["stepSize"]
    deviation = settings["noiseScale"] * (2 * h) ** 0.5
    gradient = jax.grad(lambda x: energy(x).sum())

    def step(x, source):
        noise = source if PREDRAWN else jax.random.normal(source, x.shape)
        return x - h * gradient(x) + deviation * noise, None

    @jax.jit
    def chains(seed, x):
        key = jax.random.key(seed, impl=GENERATOR)
        if PREDRAWN:
            return jax.lax.scan(step, x, jax.random.normal(key, (steps, *x.shape)))[0]
        return jax.lax.scan(step, x, jax.random.split(key, steps))[0]

    seeds = itertools.count()
    return lambda: {"samples": np.asarray(chains(next(seeds), initial).block_until_ready())}


def langevin_double_well(inputs, settings):
    def energy(x):
        return settings["height"] * jnp.sum((x**2 - 1) ** 2, -1)

    return langevin(energy, inputs["initial"], settings)


def langevin_mlp(inputs, settings):
    initial = inputs.pop("initial")
    return langevin(lambda x: mlp(inputs, x), initial, settings)


serve(globals(), ["jax", "jaxlib"], jnp.asarray)
