"""pykan's recipe for grid extension: L-BFGS on 3, 5, 10, 20 and 50 intervals.

Its example takes 200 steps on each grid. The mode is how many it takes here on each but the last,
and it stops at the step that reaches the goal. The symbolic branch and checkpoints are off.
"""

import contextlib
import io

import torch
from kan import KAN
from serve import JOB, MODE, serve


class Reached(Exception):
    pass


def kan_fit(inputs, settings):
    names = {"train_input": "x", "train_label": "y", "test_input": "testX", "test_label": "testY"}
    dataset = {name: inputs[ours] for name, ours in names.items()}

    def run():
        model = KAN(width=[2, 1, 1], grid=3, k=3, seed=1, auto_save=False, symbolic_enabled=False)

        def check():
            error = (model(inputs["testX"]) - inputs["testY"]).square().mean().sqrt()
            if error <= settings["rmse"]:
                raise Reached
            return error

        with contextlib.redirect_stderr(io.StringIO()), contextlib.suppress(Reached):
            for grid in (5, 10, 20, 50):
                model.fit(dataset, steps=int(MODE), metrics=[check] if grid > 20 else None)
                model(inputs["x"])
                model = model.refine(grid)
                model.auto_save = False
            model.fit(dataset, steps=200, metrics=[check])
            raise RuntimeError(f"pykan did not reach {settings['rmse']}.")
        return {"predictions": model(inputs["testX"]).detach().flatten().numpy()}

    return run


torch.set_num_threads(JOB["threads"])
serve(globals(), ["pykan", "torch"], torch.tensor)
