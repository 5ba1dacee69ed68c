"""The process that unpacks a workbook or parquet file. It runs as a script, without the library.

A small file can unpack to any size, and a parser that runs out of memory aborts its process.
Requests arrive as pickles on stdin. Each is answered on stdout by pickles that end with None.
"""

import contextlib
import faulthandler
import io
import pickle
import sys
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import Any

MOST_BYTES, MOST_SECONDS = 2_000_000_000, 120
PARQUET_SIGNATURE = b"PAR1"
TOO_LARGE = "limit exceeded"  # In calamine's words for too many cells.
_BLOCK_CELLS = 50_000
_LONGEST_CELL = 500  # Characters: more than any name needs, while a remark can have 32,767.


def confine(most_bytes: float) -> None:
    """Leave this process `MOST_SECONDS` to live and, on Linux, so much more memory."""
    faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has these.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + int(most_bytes),) * 2)


def answers(content: bytes, sheet: str | None) -> Iterator[Any]:
    """A sheet's cells, or else the list of sheets or a parquet file's table; or an exception."""
    try:
        if content.startswith(PARQUET_SIGNATURE):
            table = _parquet_table(content)
            yield from ((*table.shape, table.nbytes), table)
        else:
            book = _opened(content)
            yield from _sheets(book) if sheet is None else _cells(book, sheet)
    except GeneratorExit:
        raise
    except BaseException as error:  # A Rust panic is no Exception.
        yield RuntimeError(TOO_LARGE if isinstance(error, MemoryError) else str(error)[:200])


@lru_cache(maxsize=1)
def _opened(content: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def _sheets(workbook: Any) -> Iterator[tuple[str, bool]]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    for sheet in workbook.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            yield sheet.name, sheet.visible == SheetVisibleEnum.Visible


def _cells(workbook: Any, name: str) -> Iterator[Any]:
    """The sheet's shape, then blocks of rows, which begin at the first column in use."""
    sheet = workbook.get_sheet_by_name(name)
    n_rows, n_columns = (0, 0) if sheet.end is None else (last + 1 for last in sheet.end)
    yield n_rows, n_columns
    rows = iter(sheet.iter_rows() if n_rows else ())
    while block := list(islice(rows, 1 + _BLOCK_CELLS // max(n_columns, 10))):
        for row in block:
            if any(row[1:]):  # A lone cell may hold a whole line of a CSV file.
                row[:] = [cell[:_LONGEST_CELL] if isinstance(cell, str) else cell for cell in row]
        yield block


def _parquet_table(content: bytes) -> Any:
    """Its flat columns, with every text written out, so that the table's size is the true one."""
    import pyarrow as pa
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(content))
    flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    table = file.read(flat, use_threads=False)
    plain = [
        field.with_type(getattr(field.type, "value_type", field.type)) for field in table.schema
    ]
    return table.cast(pa.schema(plain, table.schema.metadata))


if __name__ == "__main__":
    confine(MOST_BYTES)
    content = pickle.load(sys.stdin.buffer)
    while True:
        for answer in chain(answers(content, pickle.load(sys.stdin.buffer)), [None]):
            pickle.dump(answer, sys.stdout.buffer)
            sys.stdout.flush()
