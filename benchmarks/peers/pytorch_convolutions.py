"""The CNN and the U-Net, with fused Adam, and images and filters in the channels-last format."""

import torch
from serve import MODE
from torch.nn import functional

# By rank, the order in which PyTorch has the axes of our weights, and the order that undoes it.
AXES = {0: ((), ()), 1: ((0,), (0,)), 2: ((1, 0), (1, 0)), 4: ((3, 2, 0, 1), (2, 3, 1, 0))}


def laid_out(x):
    return x.clone(memory_format=torch.channels_last if x.ndim == 4 else torch.contiguous_format)


def as_images(x):
    return laid_out(x.permute(0, 3, 1, 2))


class Network:
    """Layers by the paths of our parameters."""

    def __init__(self, weights):
        self.start = dict(sorted(weights.items()))
        self.weights = {
            name: torch.nn.Parameter(laid_out(w.permute(AXES[w.ndim][0]))) for name, w in self.start.items()
        }

    def pair(self, path):
        return self.weights[f"{path}.weight"], self.weights[f"{path}.bias"]

    def linear(self, path, x):
        return functional.linear(x, *self.pair(path))

    def conv(self, path, x, stride=1):
        weight, bias = self.pair(path)
        return functional.conv2d(x, weight, bias, stride, weight.shape[-1] // 2)

    def norm(self, path, x):
        return functional.group_norm(x, 8, *self.pair(path))

    def update(self):
        moved = (w.detach().permute(AXES[w.ndim][1]) - self.start[name] for name, w in self.weights.items())
        return {"update": torch.cat([change.flatten() for change in moved]).numpy()}


def adam_step(network, objective, batch, settings):
    optimizer = torch.optim.Adam(network.weights.values(), settings["learningRate"], fused=True)
    if MODE == "compiled":
        objective = torch.compile(objective)

    def run():
        optimizer.zero_grad()
        loss = objective(*batch)
        loss.backward()
        optimizer.step()
        return {"loss": loss.item()}

    return run, network.update


def conv_step(inputs, settings):
    batch = as_images(inputs.pop("images")), inputs.pop("labels").long()
    network = Network(inputs)

    def objective(h, labels):
        for i in range(3):
            h = network.conv(f"layers.{i}", functional.max_pool2d(h, 2) if i > 0 else h).relu_()
        return functional.cross_entropy(network.linear("head", h.permute(0, 2, 3, 1).flatten(1)), labels)

    return adam_step(network, objective, batch, settings)


def unet_step(inputs, settings):
    batch = as_images(inputs.pop("images")), as_images(inputs.pop("targets")), inputs.pop("times")
    network = Network(inputs)
    frequencies = 100 ** (1 - torch.arange(16) / 16)

    def block(path, x, condition):
        h = network.conv(f"{path}.first", functional.silu(network.norm(f"{path}.firstNorm", x)))
        scale, shift = network.linear(f"{path}.film.projection", condition)[:, :, None, None].chunk(2, 1)
        h = torch.addcmul(shift, network.norm(f"{path}.secondNorm", h), 1 + scale)
        h = network.conv(f"{path}.second", functional.silu(h))
        return h + (x if x.shape == h.shape else network.conv(f"{path}.skip", x))

    def objective(images, targets, times):
        angles = times[:, None] * frequencies
        condition = torch.stack([angles.sin(), angles.cos()], 2).flatten(1)
        for i in range(2):
            condition = functional.silu(network.linear(f"encoder.time.layers.{i}", condition))
        fine = block("down.0.0", network.conv("input", images), condition)
        coarse = block("down.1.0", network.conv("reduce.0", fine, 2), condition)
        coarse = network.conv("enlarge.0", block("up.1.0", coarse, condition))
        h = block("up.0.0", torch.cat([fine, functional.interpolate(coarse, scale_factor=2)], 1), condition)
        return functional.mse_loss(network.conv("output", functional.silu(network.norm("norm", h))), targets)

    return adam_step(network, objective, batch, settings)
