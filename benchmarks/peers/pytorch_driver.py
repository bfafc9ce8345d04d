"""Plain PyTorch. The "compiled" mode adds torch.compile. Each workload's network is in a file of its own."""

import torch
from pytorch_chamfer import chamfer
from pytorch_conv_kan import conv_kan_step
from pytorch_convolutions import conv_step, unet_step
from serve import JOB, serve

WORKLOADS = [
    chamfer,
    conv_kan_step,
    conv_step,
    unet_step,
]

torch.set_num_threads(JOB["threads"])
serve({workload.__name__: workload for workload in WORKLOADS}, ["torch"], torch.tensor)
