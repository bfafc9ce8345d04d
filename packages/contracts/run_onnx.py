"""Checks and runs ONNX models. Reads [{model, inputs}] as JSON, and prints each one's outputs by name."""

import base64
import json
import sys

import numpy as np
import onnx
import onnxruntime

TYPES = {"tensor(float)": np.float32, "tensor(double)": np.float64, "tensor(string)": object}


def run(model, inputs):
    onnx.checker.check_model(model, full_check=True)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    # NumPy reads null as NaN.
    feeds = {port.name: np.array(inputs[port.name], TYPES[port.type]) for port in session.get_inputs()}
    outputs = zip(session.get_outputs(), session.run(None, feeds), strict=True)
    return {port.name: values.tolist() for port, values in outputs}


onnxruntime.disable_telemetry_events()
print(json.dumps([run(base64.b64decode(job["model"]), job["inputs"]) for job in json.load(sys.stdin.buffer)]))
