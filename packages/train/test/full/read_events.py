"""Print the scalars of a folder of event files, as TensorBoard reads them: {tag: [[step, value]]}."""

import json
import sys

from tensorboard.backend.event_processing.plugin_event_accumulator import EventAccumulator
from tensorboard.util.tensor_util import make_ndarray

if __name__ == "__main__":
    run = EventAccumulator(sys.argv[1], size_guidance={"tensors": 0}).Reload()
    scalars = {
        tag: [[event.step, str(make_ndarray(event.tensor_proto).item())] for event in run.Tensors(tag)]
        for tag in run.PluginTagToContent("scalars")
    }
    print(json.dumps(scalars))
