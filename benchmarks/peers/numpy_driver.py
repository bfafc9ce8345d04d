"""NumPy, on the BLAS that its wheel ships."""

from serve import serve


def gemm(inputs, _settings):
    return lambda: {"product": inputs["a"] @ inputs["b"]}


serve(globals(), ["numpy"])
