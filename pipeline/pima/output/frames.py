"""The result's tables as pandas data frames."""

import pandas as pd

from pima.model.results import Result
from pima.output.tables import result_tables

_INDEXED_BY = {"points": "name", "statistics": "key"}


def data_frames(result: Result) -> dict[str, pd.DataFrame]:
    frames = {}
    for name, columns in result_tables(result).items():
        frame = pd.DataFrame(columns)
        # True, false or null: as plain objects these could not select rows.
        flags = [
            key for key, own in columns.items() if own.dtype == object and pd.api.types.infer_dtype(own) == "boolean"
        ]
        frame = frame.astype(dict.fromkeys(flags, "boolean"))
        frames[name] = frame.set_index(_INDEXED_BY[name]) if name in _INDEXED_BY else frame
    return frames
