from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as some

from seitphr_tui.errors import InputError
from seitphr_tui.tables import ages
from seitphr_tui.tables.cells import kind_of
from seitphr_tui.tables.dates import date_readings, numeric_date
from seitphr_tui.tables.numbers import exact_text, number_readings


@pytest.mark.parametrize(
    ("cell", "values"),
    [
        ("12", {12}),
        ("12,5", {12.5}),
        ("0.125", {0.125}),
        ("1,234", {1.234, 1234}),
        ("1234.567", {1234.567}),
        ("1.234.567,5", {1234567.5}),
        ("1,234,567.5", {1234567.5}),
        ("12,34,567", {1234567}),
        ("1 234", {1234}),
        ("1'234.5", {1234.5}),
        ("3,5E-2", {0.035}),
        *((text, set()) for text in ("1,23,4", "1.2.3", "inf", "1e999", "12 beds", "0x10", "")),
    ],
)
def test_numbers(cell, values):
    assert set(number_readings(cell).values()) == values


@given(some.floats(0, 1e12) | some.integers(1000, 999_999).map(lambda n: n / 1000))
def test_a_workbooks_number_has_one_reading(value):
    assert set(number_readings(exact_text(value)).values()) == {value}


@pytest.mark.parametrize(
    "cell",
    [
        *("2020-10-25", "2020-10-25T17:00:00", "2020-10-25 23:30:00+02:00", "2020/10/25"),
        *("25.10.2020", "10/25/20", "25-10-2020 5:00 PM", "25 Oct 2020", "25-OCT-20"),
        *("October 25th, 2020", "Sun, 25 Oct 2020", "25. Oktober 2020", "25 de octubre de 2020"),
        "2020-W43",
    ],
)
def test_dates(cell):
    assert set(date_readings(cell).values()) == {date(2020, 10, 25)}


def test_dates_that_need_their_column():
    assert set(date_readings("01/02/2020").values()) == {date(2020, 2, 1), date(2020, 1, 2)}
    assert numeric_date("44129") == numeric_date("20201025") == date(2020, 10, 25)
    assert not any(map(date_readings, ("2020-02-30", "Oct 2020", "44129", "0001-01-01")))


@pytest.mark.parametrize(
    ("labels", "spans"),
    [
        (["0-4", "5–14", "15 and over"], [(0, 5), (5, 15), (15, 130)]),
        (["[00,05)", "[05,15)", "[15,20)"], [(0, 5), (5, 15), (15, 20)]),
        (["0-5", "5-15", "15-20"], [(0, 5), (5, 15), (15, 20)]),
        (["Y_LT5", "Y5-14", "Y_GE15"], [(0, 5), (5, 15), (15, 130)]),
        (["unter 5 Jahre", "5 bis unter 15", "15 und älter"], [(0, 5), (5, 15), (15, 130)]),
        (["0", "5.0", "1.5e1"], [(0, 5), (5, 15), (15, 130)]),
        (["0", "1-4", "5+", "0-4"], [(0, 1), (1, 5), (5, 130)]),
    ],
)
def test_bands(labels, spans):
    assert list(ages.tile(map(ages.parse_band, labels)).values()) == spans


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (["0-4", "10+"], "ages 5-9"),
        (["0-4", "5-19", "10-14", "15-19", "20+"], "overlaps"),
        (["0", "1", "2", "4", "5", "6"], "ages 3"),
    ],
)
def test_gaps_and_overlaps(labels, cause):
    with pytest.raises(ValueError, match=cause):
        ages.tile(map(ages.parse_band, labels))


def test_typed_ages():
    assert ages.parse_starts("--bands", "0,5,...,20,24") == [0, 5, 10, 15, 20, 24]
    assert ages.parse_starts("--bands", "0,5,10,...", 6) == [0, 5, 10, 15, 20, 25]
    for typed in ("5,10", "0,10,10", "0,x", "", "0,...", "0,5,...", "0,200", "0,5,...,..."):
        with pytest.raises(InputError, match="--groups"):
            ages.parse_starts("--groups", typed)


@given(some.text("0123456789.,-/+ []()eE:W²٣", max_size=14))
def test_any_cell_has_a_kind(cell):
    assert kind_of(cell).name in ("MISSING", "NUMBER", "DATE", "AGES", "TEXT")
