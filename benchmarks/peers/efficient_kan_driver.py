"""efficient-kan on PyTorch, as the qkan package ships it. The "compiled" mode adds torch.compile."""

import torch
from qkan import KAN
from serve import JOB, MODE, serve

# Our name for each trained tensor, the peer's, and the order in which the peer has our axes.
TRAINED = [
    ("coefficients", "spline_weight", (2, 0, 1)),
    ("baseWeight", "base_weight", (1, 0)),
    ("splineScale", "spline_scaler", (1, 0)),
]


def network(weights):
    shapes = [weights[f"coefficients{i}"].shape for i in range(len(weights) // len(TRAINED))]
    model = KAN([shapes[0][0], *(shape[2] for shape in shapes)], grid_size=shapes[0][1] - 3)
    for i, layer in enumerate(model.layers):
        for ours, theirs, axes in TRAINED:
            getattr(layer, theirs).data.copy_(weights[f"{ours}{i}"].permute(axes))
    return model


def flat_weights(model):
    """In the order and layout of the inputs."""
    return torch.cat(
        [
            getattr(layer, theirs).detach().movedim(0, -1).flatten()
            for layer in model.layers
            for _, theirs, _ in TRAINED
        ]
    )


def in_mode(function):
    return torch.compile(function) if MODE == "compiled" else function


def kan_forward(inputs, _):
    batch = inputs.pop("batch")
    forward = in_mode(network(inputs))

    @torch.inference_mode()
    def run():
        return {"outputs": forward(batch).numpy()}

    return run


kan_forward_fine = kan_forward


def kan_step(inputs, settings):
    batch, labels = inputs.pop("batch"), inputs.pop("labels").long()
    model = network(inputs)
    start = flat_weights(model)
    objective = in_mode(lambda x, y: torch.nn.functional.cross_entropy(model(x), y))
    optimizer = torch.optim.AdamW(
        model.parameters(), settings["learningRate"], weight_decay=settings["weightDecay"], fused=True
    )

    def run():
        optimizer.zero_grad()
        loss = objective(batch, labels)
        loss.backward()
        optimizer.step()
        return {"loss": loss.item()}

    return run, lambda: {"update": (flat_weights(model) - start).numpy()}


torch.set_num_threads(JOB["threads"])
serve(globals(), ["qkan", "torch"], torch.tensor)
