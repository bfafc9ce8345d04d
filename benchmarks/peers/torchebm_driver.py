"""TorchEBM on PyTorch.

Its own gradient calls torch.autograd.grad, at which torch.compile breaks the graph, so
the compiled modes give the model a torch.func gradient. "compiled-gradient" compiles
that, and "compiled-step" the integrator's whole step, noise included.
"""

import torch
from serve import JOB, MODE, serve
from torch import nn
from torchebm.core import BaseModel, ConstantScheduler, DoubleWellModel
from torchebm.integrators import Dopri5Integrator
from torchebm.losses import ContrastiveDivergence, SlicedScoreMatching
from torchebm.samplers import HamiltonianMonteCarlo, LangevinDynamics


class Mlp(BaseModel):
    def __init__(self, weights):
        super().__init__()
        layers = []
        for i in range(len(weights) // 2):
            weight, bias = weights[f"weight{i}"], weights[f"bias{i}"]
            linear = nn.Linear(*weight.shape)
            linear.load_state_dict({"weight": weight.T, "bias": bias})
            layers += [linear, nn.SiLU()]
        self.network = nn.Sequential(*layers[:-1])

    def forward(self, x):
        return self.network(x).squeeze(-1)

    def flat_weights(self):
        """In the order and layout of the inputs."""
        return torch.cat([p.detach().t().flatten() for p in self.parameters()])


def langevin(model, settings):
    # A plain noise_scale must be positive, and a scheduler may be zero.
    noise = ConstantScheduler(float(settings["noiseScale"]))
    sampler = LangevinDynamics(model, settings["stepSize"], noise)
    if MODE != "eager":
        gradient = torch.func.grad(lambda x: model(x).sum())
        if MODE == "compiled-gradient":
            gradient = torch.compile(gradient)
        else:
            sampler.integrator.step = torch.compile(sampler.integrator.step)
        model.gradient = lambda x, model_kwargs=None: gradient(x)
    return sampler


def run_chains(sampler, initial, steps):
    return lambda: {"samples": sampler.sample(x=initial, n_steps=steps).numpy()}


def langevin_double_well(inputs, settings):
    sampler = langevin(DoubleWellModel(settings["height"]), settings)
    return run_chains(sampler, inputs["initial"], settings["steps"])


def langevin_mlp(inputs, settings):
    initial = inputs.pop("initial")
    sampler = langevin(Mlp(inputs).requires_grad_(False), settings)
    return run_chains(sampler, initial, settings["steps"])


def hmc(inputs, settings):
    model = DoubleWellModel(settings["height"])
    sampler = HamiltonianMonteCarlo(model, settings["stepSize"], settings["leapfrogSteps"])
    if MODE != "eager":
        gradient = torch.func.grad(lambda x: model(x).sum())
        if MODE == "compiled-gradient":
            gradient = torch.compile(gradient)
        else:
            sampler.integrator.integrate = torch.compile(sampler.integrator.integrate)
        model.gradient = lambda x, model_kwargs=None: gradient(x)
    return run_chains(sampler, inputs["initial"], settings["steps"])


def cd_step(inputs, settings):
    batch = inputs.pop("batch")
    model = Mlp(inputs)
    start = model.flat_weights()
    objective = ContrastiveDivergence(
        model,
        langevin(model, settings),
        k_steps=settings["steps"],
        energy_reg_weight=settings["regularization"],
    )
    if MODE != "eager":
        objective.compute_loss = torch.compile(objective.compute_loss)
    optimizer = torch.optim.Adam(model.parameters(), settings["learningRate"], fused=True)

    def run():
        optimizer.zero_grad()
        loss, _ = objective(batch)
        loss.backward()
        optimizer.step()
        return {"loss": loss.item()}

    return run, lambda: {"update": (model.flat_weights() - start).numpy()}


def score_matching_step(inputs, settings):
    batch, fixed = inputs.pop("batch"), inputs.pop("directions")
    model = Mlp(inputs)
    start = model.flat_weights()
    objective = SlicedScoreMatching(model, n_projections=settings["projections"])
    if settings["fixedDirections"]:
        signs = fixed.sign().transpose(0, 1).flatten(0, 1)
        objective._get_random_projections = lambda like, generator=None: signs

    def traceable(x):
        """Its loss in torch.func: a compiled graph cannot be differentiated twice."""
        copies = x.repeat(settings["projections"], 1)
        v = objective._get_random_projections(copies)
        gradient, pullback = torch.func.vjp(torch.func.grad(lambda y: model(y).sum()), copies)
        return (0.5 * (gradient * v).sum(-1).square() - (pullback(v)[0] * v).sum(-1)).mean()

    evaluate = objective if MODE == "eager" else torch.compile(traceable)
    optimizer = torch.optim.Adam(model.parameters(), settings["learningRate"], fused=True)
    update = torch.compile(optimizer.step) if MODE == "compiled-step" else optimizer.step

    def run():
        optimizer.zero_grad()
        loss = evaluate(batch)
        loss.backward()
        update()
        return {"loss": loss.item()}

    return run, lambda: {"update": (model.flat_weights() - start).numpy()}


def neural_ode(inputs, settings):
    """The compiled modes compile the field, or all the stages of a step."""
    initial = inputs.pop("initial")
    steps = 0

    def field(y, t):
        for i in range(len(inputs) // 2):
            y = torch.addmm(inputs[f"bias{i}"], torch.tanh(y) if i else y, inputs[f"weight{i}"])
        return y

    def counted_norm(error):
        nonlocal steps
        steps += 1
        return Dopri5Integrator._rms_norm(error)

    solver = Dopri5Integrator(atol=settings["atol"], rtol=settings["rtol"], norm=counted_norm)
    drift = field if MODE == "eager" else torch.compile(field)
    if MODE == "compiled-step":
        solver._evaluate_stages = torch.compile(solver._evaluate_stages)
    span = torch.tensor([0.0, settings["t1"]])

    def run():
        nonlocal steps
        steps = 0
        with torch.inference_mode():
            state = solver.integrate({"x": initial}, settings["initialStepSize"], 1, drift=drift, t=span)
        return {"y": state["x"].numpy(), "steps": steps}

    return run


torch.set_num_threads(JOB["threads"])
torch.manual_seed(0)
serve(globals(), ["torchebm", "torch"], torch.tensor)
