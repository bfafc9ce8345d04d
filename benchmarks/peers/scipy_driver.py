"""SciPy's sparse triangular solves, with the adjoint of Muskingum routing written by hand in NumPy."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu, spsolve_triangular
from serve import MODE, serve


def solvers(matrix):
    """Functions that solve with a unit lower triangular matrix, and with its transpose."""
    if MODE == "factored":
        factors = splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0)
        return factors.solve, lambda b: factors.solve(b, trans="T")
    lower, upper = matrix.tocsc(), matrix.T.tocsr()
    options = {"unit_diagonal": True, "overwrite_b": True}
    return (
        lambda b: spsolve_triangular(lower, b, lower=True, **options),
        lambda b: spsolve_triangular(upper, b, lower=False, **options),
    )


def route(inputs, settings):
    dt, steps = np.float32(settings["dt"]), settings["interval"] // settings["dt"]
    order, downstream = inputs["order"].astype(int), inputs["downstream"].astype(int)
    n, places = len(order), np.argsort(order)
    inner = np.flatnonzero(downstream >= 0)
    ones = np.ones(len(inner), np.float32)
    links = sparse.csr_array((ones, (places[downstream[inner]], places[inner])), shape=(n, n))
    back = links.T.tocsr()
    k, x, inflow = inputs["k"][order], inputs["x"][order], inputs["inflow"][order].T.copy()

    def run():
        divisor = k * (1 - x) + dt / 2
        c1, c2, c3, c4 = (
            np.stack([dt / 2 - k * x, dt / 2 + k * x, divisor - dt, np.full_like(k, dt)]) / divisor
        )
        solve, solve_transposed = solvers(
            sparse.eye_array(n, dtype=np.float32) - sparse.diags_array(c1) @ links
        )
        count = len(inflow) * steps
        q, u = np.zeros((2, count + 1, n), np.float32)
        lateral = c4 * inflow
        for t in range(count):
            q[t + 1] = solve(c2 * u[t] + c3 * q[t] + lateral[t // steps])
            u[t + 1] = links @ q[t + 1]
        discharge = q[:-1].reshape(-1, steps, n).mean(1)

        # The loss is the sum of the squares of `discharge`.
        seeds, adjoint, dq = 2 * discharge / steps, np.empty((count, n), np.float32), np.zeros(n, np.float32)
        for t in reversed(range(count)):
            adjoint[t] = solve_transposed(dq)
            dq = seeds[t // steps] + c3 * adjoint[t] + back @ (c2 * adjoint[t])
        # Each step's equation holds k (x ΔU + (1 - x) ΔQ).
        by_u, by_q = (-np.einsum("tn,tn->n", adjoint, np.diff(flow, axis=0)) / divisor for flow in (u, q))
        by_k, by_x = x * by_u + (1 - x) * by_q, k * (by_u - by_q)
        return {"discharge": discharge.T[places], "k": by_k[places], "x": by_x[places]}

    return run


serve(globals(), ["scipy"])
