"""Seeded mutations of the synthetic fixtures give a result or a `DataError`, and nothing else.

For a longer run, set FUZZ_ROUNDS to the number of rounds and FUZZ_SEED to another seed.
"""

import os
import random
import re
import warnings
from pathlib import Path

import pytest
from core.reading import test_cells, test_chain_layouts, test_formats, test_layouts

import bgamma_core as bg
from bgamma_core._reading.cells.dates import parse_clock, parse_dates
from bgamma_core._reading.cells.numbers import parse_numbers
from bgamma_core._reading.cells.tenors import parse_tenor

pytestmark = pytest.mark.slow

ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", 120)), os.environ.get("FUZZ_SEED", "0")
FILES = sorted((Path(__file__).parent / "synthetic").iterdir())
TEXTS = {
    file.name: file.read_text("utf-8", "replace")[:3000] for file in FILES if file.suffix != ".xlsx"
}
PRICES = [*test_layouts.LAYOUTS.values(), *TEXTS.values(), test_formats.FORMATS["pandas' HTML"]]
CHAINS = [text for text, _ in test_chain_layouts.LAYOUTS.values() if isinstance(text, str)]
CHAINS += [text for text in TEXTS.values() if re.search("Strike|instrument_name", text)]
CURVES = [
    "Date,3 Mo,2 Yr,10 Yr\n2021-03-15,0.1,1.5,3.1\n2021-03-12,0.5,1.2,2.7\n",
    "Tenor;Par;Zero (%)\n3M;1;0,12\n2Y;2;1,5\n1Y6M;2;1,4\n10Y;3;3,1\n",
    "date,land,tenor,zero\n20210315,A,3M,1\n20210315,A,2Y,2\n20210315,B,3M,1\n20210315,B,2Y,3\n",
    "Spot curve\nyears:,0.25,2,10\n12 Mar 2021,1,2,3\n15 Mar 2021,1,2,3\n",
    "Years Discount factor\n1 0.97\n2 0.94\n5 0.85\n10 0.7\n",
]
PIECES = [
    *',;\t \n\r"\'|.:-/%()<>\0\ufeff−٣²年', "", "0", "-1", "1e308", "1e-320", "9" * 25, "nan",
    "inf", "N/A", "0000-00-00", "9999-12-31", "1700-01-01", "31/02/21", "24:00", "2021-W99",
    "1/0Y", "999Y", "Jan", "Date", "Close", "Strike", "call", "x" * 300,
]  # fmt: skip
TOKEN = re.compile(r"[^,;\t\n ]+")


def mutated(text, rng):
    for _ in range(rng.randint(1, 4)):
        lines, at, piece = text.split("\n"), rng.randint(0, len(text)), rng.choice(PIECES)
        row, column = rng.randrange(len(lines)), rng.randrange(8)
        token = rng.choice(TOKEN.findall(text) or [""])
        cell = re.compile(rf"^((?:[^,\n]*,){{{column}}})[^,\n]*(?=.*\n)", re.MULTILINE)
        text = rng.choice(
            [
                text[:at] + piece + text[at:],
                text[:at] + piece + text[at + rng.randint(1, 12) :],
                text[:at],
                text.replace(token, piece, rng.choice([1, -1])),
                text.replace(rng.choice(",.-0 1"), piece[:3]),
                lines[0]
                + "\n"
                + cell.sub(lambda found, new=piece: found[1] + new, "\n".join(lines[1:])),
                "\n".join(lines[:row] + lines[row + rng.randint(1, 30) :]),
                "\n".join([*lines[:row], rng.choice(lines), *lines[row:]]),
            ]
        )
    return text


def check_wording(text):
    """Keywords stand only in a last sentence that begins with "Pass"."""
    unquoted = re.sub(r"""(?<!\w)('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")""", "", text)
    assert not re.search(r"[a-z]_[a-z]|\w=|\b[Pp]ass\b", unquoted.rsplit(" Pass ", 1)[0]), text


def attempt(read, source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", bg.InputWarning)
        try:
            result = read(source, **options)
        except bg.DataError as error:
            check_wording(str(error))
            return False
        except Exception as error:
            error.add_note(f"{read.__name__}({source!r}, **{options})")
            raise
    for text in (*getattr(result, "notes", ()), *getattr(result, "warnings", ())):
        check_wording(text)
    return True


@pytest.mark.parametrize(
    ("read", "fixtures", "options"),
    [
        (bg.read_prices, PRICES, [{}, {}, {"kind": "log_returns", "units": "percent"}]),
        (bg.read_price_table, PRICES, [{}]),
        (bg.read_chain, CHAINS, [{}, test_chain_layouts.BOTH]),
        (bg.read_curve, CURVES, [{}, {"kind": "par"}]),
    ],
    ids=["prices", "table", "chain", "curve"],
)
def test_tables(read, fixtures, options):
    rng = random.Random(f"{SEED}{read.__name__}")
    sources = [mutated(rng.choice(fixtures), rng).encode() for _ in range(ROUNDS)]
    outcomes = {attempt(read, source, **rng.choice(options)) for source in sources}
    assert outcomes == {True, False}


def test_workbooks():
    rng = random.Random(SEED)
    rows, outcomes = test_formats.xlsx_rows(), set()
    for _ in range(ROUNDS // 15):
        content = bytearray(rng.choice([test_formats.FORMATS["xlsb"], test_formats.FORMATS["ods"]]))
        content[rng.randrange(len(content))] = rng.randrange(256)
        outcomes.add(attempt(bg.read_prices, bytes(content)))
        outcomes.add(attempt(bg.read_prices, test_formats.xlsx(mutated(rows, rng))))
    assert False in outcomes


def test_dates_numbers_and_tenors():
    rng = random.Random(SEED)
    cells = [cell.strip() for text in test_cells.SPELLINGS.values() for cell in text.split("|")]
    cells += [str(cell) for column, _ in test_cells.NUMBERS for cell in column] + [
        "1Y6M",
        "9:30 PM",
    ]
    outcomes = set()
    for _ in range(3 * ROUNDS):
        column = [mutated(cell, rng) for cell in [rng.choice(cells)] * rng.randint(1, 4)]
        outcomes |= {attempt(parse, column) for parse in (parse_dates, parse_numbers, parse_clock)}
        outcomes.add(attempt(parse_tenor, column[0]))
    assert True in outcomes
