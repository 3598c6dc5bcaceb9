"""Contact matrices and population tables in every layout."""

import numpy as np
import pytest

from seitphr_tui.errors import InputError
from seitphr_tui.regions.survey import population_size, read_survey
from seitphr_tui.tables.table import ReadOptions
from tests.regions.helpers import (
    AGES,
    BANDS,
    MATRIX,
    MEN,
    PEOPLE,
    STARTS,
    WOMEN,
    labelled,
    pyramid,
    text_of,
    write,
    write_workbook,
)

LONG = [[a, b, MATRIX[i][j]] for i, a in enumerate(BANDS) for j, b in enumerate(BANDS)]
BY_BAND = [sum(PEOPLE[a:b]) for a, b in ((0, 2), (2, 4), (4, 8), (8, 13), (13, 17))]
TYPED = "0,10,20,40,65"
BOTH = list(zip(AGES, MEN, WOMEN, PEOPLE, strict=True))


@pytest.fixture
def read(tmp_path):
    def run(contacts=None, people=None, region=None, where=None, **options):
        paths = (
            write(tmp_path / "contacts.csv", contacts or labelled()),
            write(tmp_path / "people.csv", people or pyramid()),
        )
        return read_survey(*paths, ReadOptions(where or {}, [region] if region else []), **options)

    return run


@pytest.mark.parametrize(
    "rows",
    [
        labelled(),
        labelled(bands=["[0,10)", "[10,20)", "[20,40)", "[40,65)", "[65,80)"]),
        labelled(bands=STARTS),
        [BANDS, *labelled()[1:]],
        [BANDS, *MATRIX],
        labelled()[1:],
        [row[::-1] for row in labelled()],
        [labelled()[0], *labelled()[:0:-1]],
        [["Contacts a day"], [], *labelled(), ["Total", *np.sum(MATRIX, axis=0)]],
        [[*row, sum(row[1:]) if at else "Total"] for at, row in enumerate(labelled())],
        text_of(labelled(), ";").replace(".", ","),
        [["source", "target", "mixing"], *LONG],
        LONG[::-1],
        [["contact_age", "participant_age", "mean"], *([b, a, c] for a, b, c in LONG)],
    ],
)
def test_labelled_matrices(read, rows):
    survey = read(rows)
    assert (survey.contacts.tolist(), survey.starts) == (MATRIX, STARTS)


@pytest.mark.parametrize(
    "rows",
    [
        MATRIX,
        text_of(MATRIX, " "),
        text_of(MATRIX, " ").replace(".", ","),
        [["X1", "X2", "X3", "X4", "X5"], *MATRIX],
        [["V5", "V4", "V3", "V2", "V1"], *(row[::-1] for row in MATRIX)],
        labelled(bands=range(5)),
        labelled(bands=range(1, 6)),
        [range(5), *MATRIX],
        labelled(bands=[10, 20, 40, 65, 100]),
        labelled(bands=["kids", "teens", "young", "middle", "old"]),
        [["", "V1", "V2", "V3", "V4", "V5"], *labelled(bands=range(1, 6))[1:]],
        [["i", "j", "c"], *([i, j, MATRIX[i][j]] for i in range(5) for j in range(5))],
    ],
)
def test_unlabelled_matrices_need_bands(read, rows):
    with pytest.raises(InputError, match=r"widths are unknown.*--bands"):
        read(rows)
    survey = read(rows, bands=TYPED)
    assert (survey.contacts.tolist(), survey.starts) == (MATRIX, STARTS)


def test_transpose(read):
    assert read(labelled(np.transpose(MATRIX)), transpose=True).contacts.tolist() == MATRIX


@pytest.mark.parametrize(
    ("rows", "bands", "message"),
    [
        (labelled()[:-1], None, "4 rows and 5 columns"),
        (MATRIX, "0,10,20", "5 bands, but --bands gives 3"),
        (labelled(), "0,5,10,15,20", "Drop --bands"),
        (LONG[1:], None, "contacts of '0-9' with '0-9'"),
        ([*LONG, LONG[3]], None, "row 26: it repeats the pair of ages of row 4"),
        (text_of(labelled()).replace("7.5", "NA"), None, "row 3: column '10-19' has no value"),
        (text_of(labelled()).replace("7.5", "-7.5"), None, "row 3: '-7.5'"),
        (text_of(labelled()).replace("10-19", "Oct-19"), None, "spreadsheet"),
        (labelled(np.zeros((5, 5))), None, "not all 0"),
    ],
)
def test_bad_matrices(read, rows, bands, message):
    with pytest.raises(InputError, match=message):
        read(rows, bands=bands)


def single_years():
    spread = [
        (5 * at + year, count // 5 + (year == 0) * (count % 5))
        for at, count in enumerate(PEOPLE)
        for year in range(5)
    ]
    return [list(row) for row in spread]


@pytest.mark.parametrize(
    "rows",
    [
        pyramid(),
        [["age", "men", "women", "all"], *BOTH],
        text_of(BOTH, "\t"),
        [["age", "population"], ["Total", sum(PEOPLE)], *zip(AGES, PEOPLE, strict=True)],
        [["age", "n"], *zip(AGES, PEOPLE, strict=True), ["65+", BY_BAND[-1]], ["0-9", BY_BAND[0]]],
        [["age", "2020"], *zip(AGES[::-1], PEOPLE[::-1], strict=True)],
        [["age", "people", "%"], *([a, p, 100 * p / sum(PEOPLE)] for a, _, _, p in BOTH)],
        [["sex", "age", "value"], *([s, r[0], r[1 + i]] for r in BOTH for i, s in enumerate("MF"))],
        [
            ["sex", "age", "value"],
            *([s, r[0], r[1 + i]] for r in BOTH for i, s in enumerate("MFT")),
        ],
        [
            ["sexe", "age", "value"],
            *([(i + 1) % 3, r[0], r[1 + i]] for r in BOTH for i in range(3)),
        ],
        single_years(),
        list(zip(*[["age", "people"], *single_years()], strict=True)),
        [["year", *AGES, "Total"], [2020, *PEOPLE, sum(PEOPLE)]],
        [["sex", *AGES], ["Male", *MEN], ["Female", *WOMEN], ["Both sexes", *PEOPLE]],
        [[f"{sex}_{age}" for sex in "mf" for age in AGES], [*MEN, *WOMEN]],
        list(enumerate(BY_BAND)),
        [[count] for count in BY_BAND],
        text_of([["Alter", "Anzahl"], *([a, f"{p:,}"] for a, _, _, p in BOTH)], ";"),
    ],
)
def test_populations(read, rows):
    survey = read(people=rows)
    assert survey.people(STARTS).tolist() == BY_BAND
    assert population_size(survey, None, 500, 50_000) == sum(PEOPLE)


def test_a_total_column_is_named_with_the_flag(read):
    notes = " ".join(read(people=text_of(BOTH, "\t")).population_notes)
    assert "total" in notes
    assert "--column" in notes


def test_unknown_columns_are_asked_about(read):
    rows = [["age", "2019", "2020"], *(row[:3] for row in BOTH)]
    with pytest.raises(InputError, match=r"'2019', '2020'.*--column"):
        read(people=rows)
    assert read(people=rows, columns=["2020"]).census.counts == WOMEN
    assert read(people=rows, columns=["2019", "2020"]).census.counts == PEOPLE


@pytest.mark.parametrize("wide", [False, True])
def test_regions_and_years(read, wide):
    parts = [("Côte Nord", 2020, MEN), ("Côte Nord", 2021, PEOPLE), ("South Isle", 2020, WOMEN)]
    rows = [["country", "year", "age", "population"]]
    rows += [[*key, *cell] for *key, counts in parts for cell in zip(AGES, counts, strict=True)]
    if wide:
        rows = [["country", "year", *AGES], *([*key, *counts] for *key, counts in parts)]
    with pytest.raises(InputError, match="--region"):
        read(people=rows, where={"year": ["2020"]})
    with pytest.raises(InputError, match="--where year=2020"):
        read(people=rows, region="cote nord")
    with pytest.raises(InputError, match="nearest is 'South Isle'"):
        read(people=rows, region="Sout Isle")
    assert read(people=rows, region="cote nord", where={"year": ["2020"]}).census.counts == MEN
    assert read(people=rows, where={"year": ["2020"], "country": ["*"]}).census.counts == PEOPLE


def test_a_sheet_for_each_region(tmp_path):
    book = write_workbook(tmp_path / "c.xlsx", Utopia=np.eye(5), Erewhon_and_its_Isles=MATRIX)
    people = write_workbook(tmp_path / "p.xlsx", Sheet1=pyramid())
    with pytest.raises(InputError, match=r"2 sheets.*--region"):
        read_survey(book, people, ReadOptions(), TYPED)
    assert (
        read_survey(book, people, ReadOptions(regions=["erewhon"]), TYPED).contacts.tolist()
        == MATRIX
    )


@pytest.mark.parametrize(
    ("title", "counts"),
    [
        ("", [count / 1000 for count in PEOPLE]),
        ("", [count // 1000 for count in PEOPLE]),
        ("Population (thousands)", [count // 10 for count in PEOPLE]),
        ("", [count / sum(PEOPLE) for count in PEOPLE]),
    ],
)
def test_thousands_and_shares_need_a_size(read, title, counts):
    survey = read(people=[[title], ["age", "people"], *zip(AGES, counts, strict=True)])
    with pytest.raises(InputError, match="--size"):
        population_size(survey, None, 500, 50_000)
    assert population_size(survey, 7e6, 500, 50_000) == 7e6


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*pyramid()[:4], *pyramid()[5:]], "ages 15-19"),
        (pyramid()[:9], "nobody from age 40"),
        ([*pyramid(), pyramid()[2]], "row 19: it repeats the ages of row 3"),
        (text_of(pyramid()).replace("\n5-9", "\n05-Sep"), "row 3: '05-Sep'.*spreadsheet"),
        ([row[:2] for row in pyramid()], "--column"),
        (list(enumerate(PEOPLE)), "17 rows are numbered"),
        (
            [["sex", "age", "n"], *([s, r[0], r[1]] for r in BOTH for s in "MF")][:-1],
            "'F' has no row",
        ),
    ],
)
def test_bad_populations(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(people=rows)


def test_whole_numbers_that_happen_to_rise_are_no_header(read):
    matrix = [[1, 2, 3], [4, 9, 1], [2, 1, 3]]
    assert read(matrix, bands="0,15,60").contacts.tolist() == matrix
