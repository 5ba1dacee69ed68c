"""Seeded synthetic series, written in random layouts, must read back exactly."""

import csv
import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import bgamma_core as bg

pytestmark = pytest.mark.slow

LANGUAGES = [
    (["Date", "Open", "Close", "Volume"], ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]),
    (["Datum", "Eröffnung", "Schlusskurs", "Stück"], ["cp1252", "cp850", "utf-8"]),
    (["Date", "Ouverture", "Clôture", "Quantité"], ["cp1252", "mac_roman"]),
    (["Data", "Otwarcie", "Zamknięcie", "Obrót"], ["cp1250"]),
    (["Tarih", "Açılış", "Kapanış", "Hacim"], ["cp1254"]),
    (["Дата", "Открытие", "Закрытие", "Объём"], ["cp1251", "koi8_r"]),
    (["日期", "开盘价", "收盘价", "成交量"], ["gbk"]),
    (["日期", "開盤價", "收盤價", "成交量"], ["big5"]),
    (["日付", "始値", "終値", "出来高"], ["cp932", "euc_jp"]),
    (["날짜", "시가", "종가", "거래량"], ["cp949"]),
]
DAY_SPELLINGS = [
    *("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%y", "%Y%m%d"),
    *("%d-%b-%y", "%b %d, %Y", "%A, %d %B %Y", "%Y/%m/%d"),
]
CALENDARS = {"B": "daily", "D": "daily", "W-FRI": "weekly", "ME": "monthly", "15min": "15min"}


def random_series(rng):
    calendar = rng.choice(list(CALENDARS))
    start = f"{rng.randint(1990, 2015)}-{rng.randint(1, 12):02}-{rng.randint(13, 27)}"
    index = pd.date_range(start, periods=rng.randint(45, 110), freq=calendar)
    walk = np.cumsum([rng.gauss(0, 0.015) for _ in index])
    return pd.Series(np.round(10 ** rng.uniform(1, 5) * np.exp(walk), 2), index), calendar


def random_rows(rng, prices, names, write_date, write_number):
    """The rows of a table, and the prices that it holds once some are marked missing."""
    missing = set(rng.sample(range(1, len(prices) - 1), rng.choice([0, 3])))
    word = rng.choice(["", "null", "N/A", "-", "."])
    order = rng.choice([[0, 1, 2, 3], [0, 2], [0, 3, 2, 1], [3, 0, 2], [2, 0]])
    rows = []
    for i, (date, price) in enumerate(prices.items()):
        close = word if i in missing else write_number(price)
        cells = [write_date(date), write_number(price * 0.99), close, rng.randint(1, 10**6)]
        rows.append([cells[column] for column in order])
    rows = rows[:: rng.choice([1, -1])]
    if rng.random() < 0.3:
        rows.insert(rng.randrange(len(rows)), [])
    above = rng.choice([[], [["Synthetic prices"], []], [["Rows", 99], ["Saved", "2020-01-31"]]])
    below = rng.choice([[], [[], ["Source: synthetic, 2020"]], [["End of file"]]])
    table = [*above, [names[column] for column in order], *rows, *below]
    return table, prices.drop(prices.index[sorted(missing)])


def text_writers(rng, calendar):
    spelling = rng.choice(DAY_SPELLINGS)
    if calendar == "15min":
        spelling = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y"])
        spelling += rng.choice([" %H:%M", " %H:%M:%S", " %I:%M %p"])
    epoch = rng.choice([None] * 8 + [1, 1000])
    marks = rng.choice([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")])
    table = str.maketrans(dict(zip(",.", marks, strict=True)))
    currency = rng.choice(["{}", "{}", "${}", "{} EUR"])
    return (
        lambda date: int(date.timestamp()) * epoch if epoch else date.strftime(spelling),
        lambda number: currency.format(f"{number:,.2f}".translate(table)),
    )


@pytest.mark.parametrize("seed", range(200))
def test_text_layouts(seed):
    rng = random.Random(seed)
    prices, calendar = random_series(rng)
    names, encodings = rng.choice(LANGUAGES)
    rows, expected = random_rows(rng, prices, names, *text_writers(rng, calendar))
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    history = bg.read_prices(text.getvalue().encode(rng.choice(encodings)))
    assert history.prices.to_dict() == expected.to_dict()
    assert history.prices.index.is_monotonic_increasing
    assert (history.layout.column, history.frequency) == (names[2], CALENDARS[calendar])


def as_xlsx(rows, corner):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Synthetic cover sheet"])
    sheet = workbook.create_sheet("Prices")
    for r, row in enumerate(rows, corner + 1):
        for c, value in enumerate(row, corner + 1):
            sheet.cell(r, c, value)
    return workbook


def as_xls(rows, corner):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Prices")
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for r, row in enumerate(rows, corner):
        for c, value in enumerate(row, corner):
            sheet.write(r, c, value, *[dated] * hasattr(value, "year"))
    return workbook


@pytest.mark.parametrize("write", [as_xlsx, as_xls])
@pytest.mark.parametrize("seed", range(15))
def test_workbook_layouts(seed, write):
    rng = random.Random(seed)
    prices, calendar = random_series(rng)
    writers = rng.choice([(pd.Timestamp.to_pydatetime, float), text_writers(rng, calendar)])
    rows, expected = random_rows(rng, prices, rng.choice(LANGUAGES)[0], *writers)
    content = io.BytesIO()
    write(rows, rng.choice([0, 2])).save(content)
    history = bg.read_prices(content.getvalue())
    assert history.prices.to_dict() == expected.to_dict()
    assert history.layout.sheet == "Prices"
