"""pyrkm's RBM, through its own training loop."""

import contextlib
import sys
from unittest.mock import Mock

import torch
from serve import JOB, serve

# pyrkm imports torchvision only for an image metric, and PyPI's does not load beside a CPU build of torch.
sys.modules["torchvision"] = sys.modules["torchvision.models"] = Mock()
from pyrkm import RBM  # noqa: E402

torch.set_num_threads(JOB["threads"])


def rbm_epoch(inputs, settings):
    batches = inputs["data"][: settings["rows"]].split(settings["batchSize"])
    visible = batches[0].shape[1]
    torch.manual_seed(0)
    model = RBM(
        model_name="benchmark",
        n_visible=visible,
        n_hidden=settings["hidden"],
        lr=settings["learningRate"],
        batch_size=settings["batchSize"],
        train_algo="PCD",
        average_data=torch.zeros(visible),
    )
    model.W.normal_(0, 0.01)
    model.t_to_save = []  # It would pickle itself as it goes.

    def run():
        model.max_epochs = model.epoch + len(batches)  # It counts each batch as an epoch.
        with torch.inference_mode(), contextlib.redirect_stdout(None):
            model.train(batches, print_every=sys.maxsize)
        return {"visibleBias": model.v_bias.numpy().copy()}

    def inspect():
        return {"reconstruction": model.h_to_v(model.v_to_h(batches[0])[0])[0].numpy()}

    return run, inspect


serve(globals(), ["pyrkm", "torch"], torch.from_numpy)
