"""The Python side of peers.test.ts. Run: python peer.py COMMAND FOLDER."""

import pickle
import sys
from pathlib import Path

import numpy as np


def safetensors(folder):
    """Loads ours.safetensors, compares each tensor with its source, and saves all of them again."""
    import ml_dtypes
    from safetensors import deserialize, safe_open
    from safetensors.numpy import save_file

    narrow = {
        "F16": np.float16,
        "BF16": ml_dtypes.bfloat16,
        "F8_E4M3": ml_dtypes.float8_e4m3fn,
        "F8_E5M2": ml_dtypes.float8_e5m2,
    }
    path = folder / "ours.safetensors"
    tensors = {}
    with safe_open(path, "numpy") as file, np.errstate(over="ignore", invalid="ignore"):
        source = file.get_tensor("F32")
        for name, stored in deserialize(path.read_bytes()):
            assert stored["dtype"] == name
            if name in narrow:
                tensors[name] = np.frombuffer(stored["data"], narrow[name]).reshape(stored["shape"])
                expected = source.astype(narrow[name])
                np.testing.assert_array_equal(tensors[name].astype("f4"), expected.astype("f4"), name)
            else:
                tensors[name] = file.get_tensor(name)
        assert tensors["I64"].tolist() == [-(2**63), 2**53 + 1]
        save_file(tensors, folder / "theirs.safetensors", file.metadata())


def tables(folder):
    """Saves one table, long enough for many pages and blocks, as CSV and in other ways."""
    import fastavro
    import pandas as pd

    random = np.random.default_rng(0)
    size = 9000
    frame = pd.DataFrame(
        {
            "x": np.where(random.random(size) < 0.1, np.nan, random.normal(size=size).round(6)),
            "n": random.integers(-(10**12), 10**12, size),
            "run": np.arange(size) // 2000,
            "late": np.where(np.arange(size) < 7500, np.nan, 1.5),
            "kind": random.choice(["a", "β", "c d", None], size),
            "word": [f"w{index}" for index in range(size)],
            "at": pd.to_datetime(random.integers(0, 2 * 10**9, size), unit="s"),
        }
    )
    frame.to_csv(folder / "table.csv", index=False)
    frame.to_csv(folder / "table.tsv.gz", sep="\t", index=False)
    frame.to_excel(folder / "table.xlsx", index=False, startrow=2, startcol=1)
    for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
        for version in ["1.0", "2.0"]:
            frame.to_parquet(
                folder / f"{codec}-{version}.parquet",
                compression=codec,
                data_page_version=version,
                data_page_size=5000,
                dictionary_pagesize_limit=10_000,
                row_group_size=4000,
            )
    frame.astype({"kind": "category"}).to_parquet(
        folder / "int96.parquet", use_deprecated_int96_timestamps=True
    )

    frame["at"] = frame["at"].astype(str)
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    (folder / "table.pkl").write_bytes(pickle.dumps(rows))
    fields = [{"name": name, "type": ["null", "long", "double", "string"]} for name in frame]
    for codec in ["null", "deflate"]:
        with open(folder / f"{codec}.avro", "wb") as file:
            fastavro.writer(file, {"type": "record", "name": "Row", "fields": fields}, rows, codec)


def arrays(folder):
    """Writes the values of each NPY file in a second folder as raw doubles, in row-major order."""
    for path in Path(sys.argv[3]).glob("*.npy"):
        np.load(path).astype("<f8").tofile(folder / path.name)


{"safetensors": safetensors, "tables": tables, "arrays": arrays}[sys.argv[1]](Path(sys.argv[2]))
