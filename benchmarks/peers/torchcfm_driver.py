"""torchcfm, as its tutorials train. "compiled" compiles the loss, and "compiled-step" Adam's update too."""

import torch
from serve import JOB, MODE, serve
from torchcfm import ConditionalFlowMatcher
from torchcfm.models import MLP


def flow_step(inputs, settings):
    batch = inputs["batch"]
    model = MLP(dim=2, w=128, time_varying=True)
    layers = model.net[::2]
    with torch.no_grad():
        for i, layer in enumerate(layers):
            layer.weight.copy_(inputs[f"weight{i}"].T)
            layer.bias.copy_(inputs[f"bias{i}"])

    def flat_weights():
        return torch.cat(
            [part.detach().flatten() for layer in layers for part in (layer.weight.T, layer.bias)]
        )

    start = flat_weights()
    matcher = ConditionalFlowMatcher(sigma=0.0)
    is_fixed = settings["fixedDraws"]

    def objective(data):
        source = inputs["source"] if is_fixed else torch.randn_like(data)
        times = inputs["logits"].sigmoid() if is_fixed else None
        t, x, velocity = matcher.sample_location_and_conditional_flow(source, data, times)
        return torch.nn.functional.mse_loss(model(torch.cat([x, t[:, None]], dim=-1)), velocity)

    evaluate = objective if MODE == "eager" else torch.compile(objective)
    optimizer = torch.optim.Adam(model.parameters(), settings["learningRate"], fused=True)
    update = torch.compile(optimizer.step) if MODE == "compiled-step" else optimizer.step

    def run():
        optimizer.zero_grad()
        loss = evaluate(batch)
        loss.backward()
        update()
        return {"loss": loss.item()}

    return run, lambda: {"update": (flat_weights() - start).numpy()}


torch.set_num_threads(JOB["threads"])
torch.manual_seed(0)
serve(globals(), ["torchcfm", "torch"], torch.tensor)
