"""deep-macrofin's PDEModel, stepped as its own loop steps it, but without that loop's logs and checks.

"named" takes derivatives such as u_xy by autograd. "batched" takes the Jacobian and Hessian by vmap,
and "stacked" takes them for all networks at once. There is no compiled mode: torch.compile has no
double backward for the first, and its backward pass through the Hessian fails in PyTorch 2.13.
"""

import torch
from deep_macrofin import PDEModel
from serve import JOB, MODE, serve

NAMED = "u_xx + u_xy + u_yy + x * u_x + y * u_y - u"
BATCHED = (
    "u_Hess[:, :, 0, 0] + u_Hess[:, :, 0, 1] + u_Hess[:, :, 1, 1]"
    " + x * u_Jac[:, :, 0] + y * u_Jac[:, :, 1] - u"
)


def pde_step(inputs, settings):
    model = PDEModel("pde-step", {"stacked": MODE == "stacked"})
    model.set_state(["x", "y"])
    model.add_endog("u", {"device": "cpu", "derivative_order": 2, "batch_jac_hes": MODE != "named"})
    model.add_endog_equation(f"{NAMED if MODE == 'named' else BATCHED} = x * y")
    layers = [module for module in model.endog_vars["u"].modules() if isinstance(module, torch.nn.Linear)]
    learned = {}
    for i, layer in enumerate(layers):
        learned |= {f"weight{i}": layer.weight, f"bias{i}": layer.bias}
    for name, parameter in learned.items():
        parameter.data.copy_(inputs[name].t())
    model.optimizer = torch.optim.Adam(learned.values(), settings["learningRate"], fused=True)
    points = inputs["points"]

    def run():
        return {"loss": model.optimizer.step(lambda: model.closure(points)).item()}

    def inspect():
        changes = [(value.detach().t() - inputs[name]).flatten() for name, value in learned.items()]
        return {"update": torch.cat(changes).numpy()}

    return run, inspect


torch.set_num_threads(JOB["threads"])
serve(globals(), ["deep-macrofin", "torch"], torch.tensor)
