"""BlackJAX, with each call, warm-up included, as one compiled function.

A mode says how the chains run: "vmap" together, or "map" one after another. With
"pmap" they are first divided between one device for each thread, and with "rbg" they
use that generator.
"""

import itertools
import math

import jax
import jax.numpy as jnp
import numpy as np
from serve import JOB, MODE, serve

FLAGS = MODE.split("-")
GENERATOR = "rbg" if "rbg" in FLAGS else "threefry2x32"
if "pmap" in FLAGS:
    jax.config.update("jax_num_cpu_devices", JOB["threads"])

# Importing it starts the devices, so their number is set first.
import blackjax  # noqa: E402


def run_chains(name, chain, initial):
    def batch(seed, starts):
        keys = jax.random.split(jax.random.key(seed, impl=GENERATOR), len(starts))
        if "vmap" in FLAGS:
            return jax.vmap(chain)(keys, starts)
        return jax.lax.map(lambda pair: chain(*pair), (keys, starts))

    seeds = itertools.count()
    if "pmap" not in FLAGS:
        compiled = jax.jit(batch)
        return lambda: {name: np.asarray(compiled(next(seeds), initial))}
    devices = math.gcd(jax.device_count(), len(initial))
    compiled, groups = jax.pmap(batch), np.asarray(initial).reshape(devices, -1, initial.shape[1])
    return lambda: {name: np.asarray(compiled(np.arange(devices) + devices * next(seeds), groups))}


def hmc(inputs, settings):
    initial = inputs["initial"]
    sampler = blackjax.hmc(
        lambda x: -settings["height"] * jnp.sum((x**2 - 1) ** 2),
        settings["stepSize"],
        jnp.ones(initial.shape[1]),
        settings["leapfrogSteps"],
    )

    def step(state, key):
        return sampler.step(key, state)[0], None

    def chain(key, start):
        return jax.lax.scan(step, sampler.init(start), jax.random.split(key, settings["steps"]))[0].position

    return run_chains("samples", chain, initial)


def nuts(inputs, settings):
    def log_density(x):
        z, mu, log_tau = x[:8], x[8], x[9]
        tau = jnp.exp(log_tau)
        residual = (inputs["y"] - mu - tau * z) / inputs["sigma"]
        return log_tau - jnp.log1p(tau**2 / 25) - mu**2 / 50 - 0.5 * jnp.sum(z**2 + residual**2)

    def chain(key, start):
        warmup_key, draw_key = jax.random.split(key)
        warmup = blackjax.window_adaptation(blackjax.nuts, log_density, adaptation_info_fn=lambda *_: None)
        (state, tuned), _ = warmup.run(warmup_key, start, settings["warmup"])
        sampler = blackjax.nuts(log_density, **tuned)

        def step(state, key):
            state, _ = sampler.step(key, state)
            return state, state.position

        return jax.lax.scan(step, state, jax.random.split(draw_key, settings["steps"]))[1]

    return run_chains("draws", chain, inputs["initial"])


serve(globals(), ["blackjax", "jax", "jaxlib"], jnp.asarray)
