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
from itertools import islice
from typing import Any

MOST_BYTES, MOST_SECONDS = 2_000_000_000, 120
PARQUET_SIGNATURE = b"PAR1"
_BLOCK_CELLS = 50_000
_LONGEST_CELL = 500  # Characters: more than any name needs, while a remark can have 32,767.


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


def _serve() -> None:
    from python_calamine import CalamineWorkbook

    content = pickle.load(sys.stdin.buffer)
    if content.startswith(PARQUET_SIGNATURE):
        table = _parquet_table(content)
        _send((*table.shape, table.nbytes))
        _send(table)
        return
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    while True:
        name = pickle.load(sys.stdin.buffer)
        for answer in _sheets(workbook) if name is None else _cells(workbook, name):
            _send(answer)
        _send(None)


def _send(answer: Any) -> None:
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.flush()


if __name__ == "__main__":
    faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has these.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    try:
        _serve()
    except MemoryError:
        pass
    except BaseException as error:  # A Rust panic is no Exception.
        _send(RuntimeError(str(error)[:200]))
