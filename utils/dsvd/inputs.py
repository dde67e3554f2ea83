"""Turns Python's values into the programs' options, and arrays and data frames into files."""

import csv
import datetime
import hashlib
import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .errors import InputError
from .programs import FILE_OPTIONS
from .sweeps.study import Value, spell

_READINGS = ("data", "dataY")
_PLACES = ("positions", "anchors")


def _write_csv(frame: pd.DataFrame, index: bool, header: bool = True) -> bytes:
    """In quotes, a name that starts with # is no comment."""
    return str(frame.to_csv(index=index, header=header, quoting=csv.QUOTE_NONNUMERIC)).encode()


def _write_readings(frame: pd.DataFrame, options: Mapping[str, Any]) -> bytes:
    """The index is the first column, under a heading that keeps it from passing for a sensor."""
    index = frame.index
    if isinstance(index, pd.TimedeltaIndex):
        frame = frame.set_axis(pd.Index(index.total_seconds(), name="time (s)"))
    elif isinstance(index, pd.DatetimeIndex):
        frame = frame.rename_axis(index.name or "time")
    elif index.nlevels == 1:
        only_labels = index.is_unique and not {"resample", "timeColumn"} & options.keys()
        frame = frame.rename_axis("index" if only_labels or index.name is None else index.name)
    return _write_csv(frame, True)


def _write_table(name: str, frame: pd.DataFrame) -> bytes:
    """An index that only numbers the rows is left out, unless its numbers may be the nodes'."""
    index = frame.index
    if any(index.names):
        return _write_csv(frame, True)
    if name in _PLACES:
        is_names = not index.equals(pd.RangeIndex(len(frame))) and "id" not in frame
        return _write_csv(frame.rename_axis(["id"] * index.nlevels), is_names)
    return _write_csv(frame, not pd.api.types.is_integer_dtype(index))


def _write_array(name: str, given: Any) -> bytes:
    try:
        array = np.asanyarray(given, complex if np.iscomplexobj(given) else float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a path, a data frame or an array of numbers: "
                         f"{error}") from None
    array = np.where(getattr(array, "mask", False), np.nan, array)
    if name in _READINGS:
        file = io.BytesIO()
        np.save(file, array)
        return file.getvalue()
    if array.ndim != 2 or (name in _PLACES and array.shape[1] not in (2, 3)):
        raise InputError(f"{name} has the shape {array.shape}; give a matrix, which for positions "
                         "and anchors has the columns x, y and perhaps z")
    columns = list("xyz")[:array.shape[1]] if name in _PLACES else None
    return _write_csv(pd.DataFrame(array, columns=columns), False, name in _PLACES)


def _store(name: str, value: Any, options: Mapping[str, Any], folder: Path) -> Path:
    """The file is named by its content, so that a sweep knows the same data when it sees it."""
    value = value.to_frame(value.name or "value") if isinstance(value, pd.Series) else value
    if isinstance(value, pd.DataFrame):
        if value.columns.nlevels > 1:
            value = value.set_axis([" ".join(map(str, parts)) for parts in value.columns], axis=1)
        content = (_write_readings(value, options) if name in _READINGS
                   else _write_table(name, value))
    else:
        content = _write_array(name, value)
    kind = "npy" if content.startswith(b"\x93NUMPY") else "csv"
    path = folder / f"{name}-{hashlib.sha256(content).hexdigest()[:10]}.{kind}"
    if not path.is_file() or path.read_bytes() != content:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return path


def to_value(name: str, value: Any, options: Mapping[str, Any], folder: Path) -> Value:
    """One value of an option. A table that it holds is written into the folder."""
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    if name in FILE_OPTIONS:
        return str(_store(name, value, options, folder))
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        return f"{spell(pd.Timedelta(value).total_seconds())}s"
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, (bool, int, float)):
        return value
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        items = [spell(to_value(name, item, options, folder)) for item in value]
        return ",".join(f'"{item}"' if "," in item else item for item in items)
    raise InputError(f"{name} must be a number, a text, a truth value, a time span or a list of "
                     f"them, not {type(value).__name__}")


def to_values(name: str, given: Any, options: Mapping[str, Any], folder: Path) -> list[Value]:
    """The values that a sweep tries. An array or a list of rows is one value of a file's option."""
    if name in FILE_OPTIONS:
        several = isinstance(given, (list, tuple)) and all(
            isinstance(item, (str, os.PathLike)) or getattr(item, "ndim", 0) == 2 for item in given)
    else:
        several = isinstance(given, Iterable) and not isinstance(given, (str, Mapping))
    return [to_value(name, value, options, folder) for value in (given if several else [given])]
