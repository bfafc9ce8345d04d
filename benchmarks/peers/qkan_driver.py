"""qkan on PyTorch, with the two solvers that run whole layers on a CPU: "exact" and "tn".

A mode that ends with "-compiled" passes the model through torch.compile.
"""

import torch
from qkan import QKAN
from serve import JOB, MODE, serve


def qkan_step(inputs, settings):
    solver, _, compiled = MODE.partition("-")
    starts = [inputs["angles0"], inputs["angles1"]]
    widths = [len(starts[0])] + [start.shape[1] for start in starts]
    model = QKAN(widths, reps=settings["repetitions"], solver=solver, ba_trainable=True)
    for layer, start in zip(model.layers, starts, strict=True):
        layer.theta.data.copy_(start.transpose(0, 1).reshape(layer.theta.shape))
    learned = [parameter for parameter in model.parameters() if parameter.requires_grad]
    optimizer = torch.optim.Adam(learned, settings["learningRate"], fused=True)
    forward = torch.compile(model) if compiled else model

    def run():
        optimizer.zero_grad()
        loss = torch.nn.functional.mse_loss(forward(inputs["x"]), inputs["y"])
        loss.backward()
        optimizer.step()
        return {"loss": loss.item()}

    def inspect():
        angles = [layer.theta.detach().flatten(2).transpose(0, 1) for layer in model.layers]
        changes = [(now - start).flatten() for now, start in zip(angles, starts, strict=True)]
        return {"update": torch.cat(changes).numpy()}

    return run, inspect


torch.set_num_threads(JOB["threads"])
serve(globals(), ["qkan", "torch"], torch.tensor)
