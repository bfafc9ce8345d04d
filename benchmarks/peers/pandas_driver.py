"""pandas, with the default parser of read_csv."""

from pathlib import Path

import numpy as np
import pandas as pd
from serve import JOB, MODE, serve


def as_numbers(column):
    return column.fillna(0) if pd.api.types.is_numeric_dtype(column) else column.str.len()


def read_csv(_inputs, _settings):
    def run():
        table = pd.read_csv(Path(JOB["inputs"]) / "table.csv", engine=MODE)
        cells = [as_numbers(column) for _, column in table.iloc[::997].items()]
        return {"rows": [len(table)], "cells": np.concatenate(cells)}

    return run


serve(globals(), ["pandas"])
