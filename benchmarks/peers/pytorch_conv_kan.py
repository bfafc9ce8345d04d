"""The simple convolutional KAN, with channels last and the same closed form of a cubic B-spline."""

import torch
from serve import MODE
from torch.nn import functional as F

STRIDES = [1, 2, 2, 1]
INTERVALS = 5
PEAKS = (torch.arange(INTERVALS + 3.0) - 1).view(-1, 1)


def splines(x):
    """From [n, c, h, w] to [n, terms × c, h, w]."""
    position = (x.permute(0, 2, 3, 1).unsqueeze(3) + 1) * (INTERVALS / 2)
    distance = (position - PEAKS).abs()
    terms = (2 - distance).relu() ** 3 / 6 - (1 - distance).relu() ** 3 * (4 / 6)
    return terms.flatten(3).permute(0, 3, 1, 2)


def instance_norm(x):
    """F.instance_norm would copy its input to channels first."""
    centred = x - x.mean((2, 3), keepdim=True)
    return centred * (centred.square().mean((2, 3), keepdim=True) + 1e-5).rsqrt()


def conv_kan_step(inputs, settings):
    images, labels = inputs.pop("images").permute(0, 3, 1, 2), inputs.pop("labels").long()
    weights = {
        name: (w.permute(3, 2, 0, 1).contiguous(memory_format=torch.channels_last) if w.dim() == 4 else w)
        .clone()
        .requires_grad_()
        for name, w in inputs.items()
    }

    def objective(x, y):
        for i, stride in enumerate(STRIDES):
            curves = F.conv2d(splines(x), weights[f"layers.{i}.basis.weight"], None, stride, 1)
            base = F.conv2d(F.gelu(x), weights[f"layers.{i}.base.weight"], None, stride, 1)
            x = F.prelu(instance_norm(curves + base), weights[f"layers.{i}.activation.slope"])
        return F.cross_entropy(x.mean((2, 3)) @ weights["layers.4.weight"] + weights["layers.4.bias"], y)

    loss_of = torch.compile(objective) if MODE == "compiled" else objective
    optimizer = torch.optim.Adam(weights.values(), settings["learningRate"], fused=True)

    def run():
        optimizer.zero_grad()
        loss = loss_of(images, labels)
        loss.backward()
        optimizer.step()
        return {"loss": loss.item()}

    def update():
        now = {name: w.permute(2, 3, 1, 0) if w.dim() == 4 else w for name, w in weights.items()}
        return {
            "update": torch.cat([(now[name].detach() - w).flatten() for name, w in inputs.items()]).numpy()
        }

    return run, update
