"""The ``bgamma`` command."""

import argparse
import json
import sys
import textwrap
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import bgamma_core as bg

from .reproduction import as_text

_READ_OPTIONS = (
    "column",
    "date_order",
    "decimal",
    "separator",
    "encoding",
    "sheet",
    "kind",
    "units",
    "duplicates",
)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):  # a Windows console may lack the Greek letters
        sys.stdout.reconfigure(errors="replace")
    try:
        options.run(options)
    except (ValueError, OSError) as error:
        keyword = getattr(error, "option", None)
        hint = f" (On the command line: --{keyword.replace('_', '-')}.)" if keyword else ""
        print(f"bgamma: {error}{hint}", file=sys.stderr)
        return 1
    return 0


def _fit(options: argparse.Namespace) -> None:
    keywords = {
        name: getattr(options, name)
        for name in (*_READ_OPTIONS, "date_column", "header_rows", "periods_per_year")
    }
    source = sys.stdin.buffer if options.file == "-" else Path(options.file)
    history = bg.read_prices(source, **keywords)
    if options.start is not None or options.end is not None:
        history = history.between(options.start, options.end)
    rate = options.rate / 100 / history.periods_per_year
    fit = bg.fit(history, method=options.method, zeros=options.zeros, rate=rate)
    if options.json:
        print(json.dumps(json.loads(fit.to_json()) | {"data_notes": history.notes}, indent=2))
    else:
        print(fit.summary(), *(f"Data: {note}" for note in history.notes), sep="\n")


def _serve(options: argparse.Namespace) -> None:
    from .server import serve

    serve(options.address, options.port, options.allow_origin, options.show)


def _reproduce(options: argparse.Namespace) -> None:
    table = bg.reproduce_paper()
    if options.json:
        print(
            json.dumps(table.astype(object).where(table.notna(), None).to_dict("records"), indent=2)
        )
    else:
        notes = (textwrap.fill(note, 100) for note in table.attrs["notes"])
        print(as_text(table).to_string(index=False), *notes, sep="\n\n")


def _name_or_position(text: str) -> str | int:
    """Short numbers are positions; long ones, such as 600519, are names."""
    return int(text) if text.isdecimal() and len(text) < 4 else text


def _date_or_row(text: str) -> str | int:
    return int(text.removeprefix("row")) if text.startswith("row") else text


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bgamma", description="Bilateral Gamma models of financial returns."
    )
    parser.add_argument("--version", action="version", version=f"bgamma {version('bgamma')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    fit = commands.add_parser("fit", help="fit a price file and print the summary")
    fit.set_defaults(run=_fit)
    fit.add_argument("file", help="CSV, text, xlsx or xls; - for standard input")
    fit.add_argument(
        "--json", action="store_true", help="print JSON, which bgamma_core.load_fit also reads"
    )
    fit.add_argument(
        "--start", type=_date_or_row, help="first date to use, or row120 if there are no dates"
    )
    fit.add_argument("--end", type=_date_or_row, help="last date or row to use")
    fit.add_argument(
        "--rate", type=float, default=0.0, help="interest rate in %% a year (default 0)"
    )
    fit.add_argument(
        "--zeros", choices=("drop", "censor"), default="drop", help="what to do with zero returns"
    )
    fit.add_argument("--method", choices=("newton", "hooke-jeeves"), default="newton")
    reading = fit.add_argument_group("reading (each is detected unless given)")
    reading.add_argument(
        "--column", type=_name_or_position, help="name, ticker or zero-based position"
    )
    reading.add_argument(
        "--date-column", type=_name_or_position, help="name or zero-based position"
    )
    reading.add_argument(
        "--no-dates",
        dest="date_column",
        action="store_false",
        default=None,
        help="ignore any dates",
    )
    reading.add_argument("--date-order", choices=("DMY", "MDY", "YMD"))
    reading.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    reading.add_argument("--separator")
    reading.add_argument("--encoding")
    reading.add_argument(
        "--header-rows",
        type=int,
        nargs="*",
        metavar="LINE",
        help="counted from 1; none for no header",
    )
    reading.add_argument("--sheet", type=_name_or_position)
    reading.add_argument("--kind", choices=("prices", "returns", "log_returns"))
    reading.add_argument("--units", choices=("percent", "fraction"), help="of returns")
    reading.add_argument(
        "--duplicates", choices=("first", "last"), help="the row to keep if a date repeats"
    )
    reading.add_argument("--periods-per-year", type=float, metavar="N")

    serve = commands.add_parser("serve", help="start the dashboard")
    serve.set_defaults(run=_serve)
    serve.add_argument("--port", type=int, default=5006)
    serve.add_argument(
        "--address", default="127.0.0.1", help="where to listen (default: this computer only)"
    )
    serve.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST:PORT",
        help="a name by which visitors reach the server; repeatable",
    )
    serve.add_argument("--show", action="store_true", help="open a browser")

    reproduce = commands.add_parser(
        "reproduce", help="recompute the paper's DAX study beside its printed values"
    )
    reproduce.set_defaults(run=_reproduce)
    reproduce.add_argument("--json", action="store_true", help="print JSON")
    return parser
