"""The result's tables as pandas data frames."""

from typing import Any

import pandas as pd
from numpy.typing import NDArray

from pima.model.results import Result
from pima.output.tables import result_tables

_INDEXED_BY = {"points": "name", "statistics": "key"}


def data_frames(result: Result) -> dict[str, pd.DataFrame]:
    frames = {}
    for name, columns in result_tables(result).items():
        frame = pd.DataFrame(columns).astype({key: "boolean" for key, own in columns.items() if _is_flag(key, own)})
        frames[name] = frame.set_index(_INDEXED_BY[name]) if name in _INDEXED_BY else frame
    return frames


def _is_flag(key: str, values: NDArray[Any]) -> bool:
    """True, false or null: as plain objects these could not select rows. Where all are null, only the key tells."""
    return values.dtype == object and (key.endswith("checked") or pd.api.types.infer_dtype(values) == "boolean")
