"""The Chamfer distance by torch.cdist."""

import torch
from serve import MODE


def neighbours(x, y):
    """One pair at a time, and along rows: a minimum down the columns costs more than a second cdist."""
    with torch.no_grad():
        indices = torch.stack([torch.cdist(a, b).min(1).indices for a, b in zip(x, y, strict=True)])
    return y.gather(1, indices.unsqueeze(2).expand(-1, -1, 3))


def distance(x, y):
    return (x - neighbours(x, y)).square().sum(2).mean() + (y - neighbours(y, x)).square().sum(2).mean()


def chamfer(inputs, settings):
    x, y = (inputs[name].requires_grad_() for name in "xy")
    loss_of = torch.compile(distance) if MODE == "compiled" else distance

    def run():
        loss = loss_of(x, y)
        by_x, by_y = torch.autograd.grad(loss, (x, y))
        return {"loss": loss.item(), "byX": by_x.numpy(), "byY": by_y.numpy()}

    return run
