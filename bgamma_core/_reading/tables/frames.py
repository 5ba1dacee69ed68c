"""A Series or DataFrame becomes a grid, with its index as the leading columns."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._util.errors import ReadError
from ..cells.shapes import Column, stored_cell
from .grid import Grid
from .limits import check_shape


def as_pandas(source: Any) -> Any:
    """A polars frame or series, or an Arrow table, as a DataFrame. Anything else is unchanged."""
    library = type(source).__module__.partition(".")[0]
    if library == "polars" and hasattr(source, "to_frame"):
        source = source.to_frame()
    if library == "polars" and hasattr(source, "lazy"):
        return pd.DataFrame(source.lazy().collect().to_dict(as_series=False))  # Needs no pyarrow.
    return source.to_pandas() if library == "pyarrow" and hasattr(source, "to_pandas") else source


def frame_grid(data: pd.Series | pd.DataFrame) -> Grid:
    """The column labels come first, so that the data rows are numbered from 1."""
    frame = data.to_frame("" if data.name is None else data.name) if data.ndim == 1 else data
    if frame.empty:
        raise ReadError(f"The {type(data).__name__} is empty.")
    check_shape(*frame.shape)
    # Days or strikes can be a range too, but then it has a name or starts at 1.
    is_counter = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    n_index = 0 if is_counter and frame.index[0] != 1 else frame.index.nlevels
    n_header = frame.columns.nlevels
    cells = np.full((n_header + len(frame), n_index + frame.shape[1]), "", dtype=object)
    for level in range(n_header):
        if n_index and n_header > 1:
            cells[level, 0] = str(frame.columns.names[level] or "")
        cells[level, n_index:] = [str(label) for label in frame.columns.get_level_values(level)]
    for level in range(n_index):
        name = str(frame.index.names[level] or "")
        cells[n_header - 1, level] = cells[n_header - 1, level] or name
        cells[n_header:, level] = _cells(frame.index.get_level_values(level).to_series())
    for position in range(frame.shape[1]):
        cells[n_header:, n_index + position] = _cells(frame.iloc[:, position])
    lines = np.arange(len(cells)) - n_header + 1
    header_rows = tuple(lines[:n_header].tolist())
    return Grid(cells, lines, "row", header_rows=header_rows, index_columns=n_index)


def _cells(values: pd.Series) -> NDArray[Any]:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.start_time
    if pd.api.types.is_datetime64_any_dtype(values):
        cells = _iso_text(values)
    elif pd.api.types.is_any_real_numeric_dtype(values):
        cells = values.to_numpy(dtype=float, na_value=np.nan).astype(object)
    else:
        cells = np.array([stored_cell(value) for value in values], dtype=object)
    cells[values.isna().to_numpy()] = ""
    return cells


def _iso_text(values: pd.Series) -> Column:
    local = values.dt.tz_localize(None)
    stamps = local.to_numpy().astype("M8[us]")
    unit: Any = "s" if (stamps == stamps.astype("M8[s]")).all() else "us"
    texts = np.datetime_as_string(stamps, unit=unit).astype(object)
    if values.dt.tz is None:
        return texts
    codes, minutes = pd.factorize((local - values.dt.tz_convert(None)).dt.total_seconds() // 60)
    offsets = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02.0f}:{abs(m) % 60:02.0f}" for m in minutes]
    return texts + np.array([*offsets, ""], dtype=object)[codes]
