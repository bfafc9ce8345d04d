"""The simple convolutional KAN, with channels last and the same closed form of a cubic B-spline."""

import torch
from pytorch_convolutions import Network, adam_step, as_images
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
    batch = as_images(inputs.pop("images")), inputs.pop("labels").long()
    is_smooth = settings["isSmooth"]
    network = Network({name: w for name, w in inputs.items() if not (is_smooth and name.endswith("slope"))})

    def layer(path, x, stride):
        curves = F.conv2d(splines(x), network.weights[f"{path}.basis.weight"], None, stride, 1)
        base = F.conv2d(F.gelu(x), network.weights[f"{path}.base.weight"], None, stride, 1)
        y = instance_norm(curves + base)
        return F.silu(y) if is_smooth else F.prelu(y, network.weights[f"{path}.activation.slope"])

    def objective(x, labels):
        for i, stride in enumerate(STRIDES):
            x = layer(f"layers.{i}", x, stride)
        return F.cross_entropy(network.linear("layers.4", x.mean((2, 3))), labels)

    return adam_step(network, objective, batch, settings)
