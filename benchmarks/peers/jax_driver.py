"""JAX, with each call as one jit, and Optax's Adam.

A mode names the random generator. With "-predrawn" the noise of all of a chain's steps
is drawn at once, ahead of the loop. With "-forward" score matching takes both of its
derivatives along a direction in forward mode, and otherwise forward over reverse.
"""

import functools
import itertools

import jax
import jax.numpy as jnp
import numpy as np
import optax
from serve import MODE, serve

GENERATOR, _, METHOD = MODE.partition("-")


def mlp(weights, x, activation=jax.nn.silu):
    for i in range(len(weights) // 2):
        x = (activation(x) if i else x) @ weights[f"weight{i}"] + weights[f"bias{i}"]
    return x


def langevin(energy, key, initial, settings):
    steps, h = settings["steps"], settings["stepSize"]
    deviation = settings["noiseScale"] * (2 * h) ** 0.5
    gradient = jax.grad(lambda x: energy(x).sum())

    def step(x, source):
        noise = source if METHOD == "predrawn" else jax.random.normal(source, x.shape)
        return x - h * gradient(x) + deviation * noise, None

    if METHOD == "predrawn":
        return jax.lax.scan(step, initial, jax.random.normal(key, (steps, *initial.shape)))[0]
    return jax.lax.scan(step, initial, jax.random.split(key, steps))[0]


def run_chains(energy, initial, settings):
    @jax.jit
    def chains(seed, x):
        return langevin(energy, jax.random.key(seed, impl=GENERATOR), x, settings)

    seeds = itertools.count()
    return lambda: {"samples": np.asarray(chains(next(seeds), initial).block_until_ready())}


def adam_step(objective, weights, batch, settings):
    """A step on `objective(weights, key, batch)`, in place, and how far the weights have moved."""
    names = list(weights)
    optimizer = optax.adam(settings["learningRate"])

    def flat(values):
        return np.concatenate([np.ravel(values[name]) for name in names])

    @functools.partial(jax.jit, donate_argnums=0)
    def step(position, seed, data):
        values, moments = position
        loss, gradient = jax.value_and_grad(objective)(values, jax.random.key(seed, impl=GENERATOR), data)
        updates, moments = optimizer.update(gradient, moments)
        return (optax.apply_updates(values, updates), moments), loss

    start = flat(weights)
    position = jax.tree.map(jnp.copy, (weights, optimizer.init(weights)))
    seeds = itertools.count()

    def run():
        nonlocal position
        position, loss = step(position, next(seeds), batch)
        return {"loss": float(loss)}

    return run, lambda: {"update": flat(position[0]) - start}


def langevin_double_well(inputs, settings):
    def energy(x):
        return settings["height"] * jnp.sum((x**2 - 1) ** 2, -1)

    return run_chains(energy, inputs["initial"], settings)


def langevin_mlp(inputs, settings):
    initial = inputs.pop("initial")
    return run_chains(functools.partial(mlp, inputs), initial, settings)


def cd_step(inputs, settings):
    def objective(weights, key, data):
        fixed = functools.partial(mlp, jax.lax.stop_gradient(weights))
        real, drawn = mlp(weights, data), mlp(weights, langevin(fixed, key, data, settings))
        return jnp.mean(real - drawn + settings["regularization"] * (real**2 + drawn**2))

    batch = inputs.pop("batch")
    return adam_step(objective, inputs, batch, settings)


def score_matching_step(inputs, settings):
    batch, fixed = inputs.pop("batch"), inputs.pop("directions")

    def along(weights, x, v):
        """The first and second derivatives of each row's energy along its direction."""
        energy = functools.partial(mlp, weights)
        if METHOD == "forward":
            return jax.jvp(lambda y: jax.jvp(energy, (y,), (v,))[1], (x,), (v,))
        gradient, curvature = jax.jvp(jax.grad(lambda y: energy(y).sum()), (x,), (v,))
        return jnp.sum(gradient * v, -1), jnp.sum(curvature * v, -1)

    def objective(weights, key, data):
        # A copy of each row for each direction, since XLA is several times slower under vmap.
        copies = jnp.repeat(data, settings["projections"], 0)
        directions = jnp.sign(fixed).reshape(copies.shape)
        if not settings["fixedDirections"]:
            directions = jax.random.rademacher(key, directions.shape, data.dtype)
        slope, curvature = along(weights, copies, directions)
        return jnp.mean(0.5 * slope**2 - curvature)

    return adam_step(objective, inputs, batch, settings)


def flow_step(inputs, settings):
    batch, fixed_source, logits = (inputs.pop(name) for name in ("batch", "source", "logits"))

    def objective(weights, key, data):
        source, t = fixed_source, jax.nn.sigmoid(logits)[:, None]
        if not settings["fixedDraws"]:
            source_key, time_key = jax.random.split(key)
            source, t = jax.random.normal(source_key, data.shape), jax.random.uniform(time_key, t.shape)
        velocity = mlp(weights, jnp.concatenate([(1 - t) * source + t * data, t], -1), jax.nn.selu)
        return jnp.mean((velocity - (data - source)) ** 2)

    return adam_step(objective, inputs, batch, settings)


serve(globals(), ["jax", "jaxlib", "optax"], jnp.asarray)
