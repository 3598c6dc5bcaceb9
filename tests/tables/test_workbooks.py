"""Workbooks that would crash the library that reads them, or fill the memory."""

import zipfile

import openpyxl
import pytest
import xlwt

from seitphr_tui.errors import InputError
from seitphr_tui.tables.reader import read_table
from seitphr_tui.tables.table import ReadOptions

CELL = '<table:table-cell office:value-type="float" office:value="7"{}/>'
ROW = f"<table:table-row>{CELL.format('') * 2}</table:table-row>"


def gap(rows, columns, then=""):
    blank = f'<table:table-cell table:number-columns-repeated="{columns}"/>'
    empty = f'<table:table-row table:number-rows-repeated="{rows}">{blank}</table:table-row>'
    return f"{empty}<table:table-row>{blank}{then}</table:table-row>"


def write_ods(path, *sheets):
    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table")
    )
    tables = (f'<table:table table:name="S{at}">{s}</table:table>' for at, s in enumerate(sheets))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
            f"{''.join(tables)}</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_the_empty_rows_that_end_an_ods_file_are_no_fault(tmp_path):
    table = read_table(write_ods(tmp_path / "t.ods", ROW * 3 + gap(1_000_000, 1000)), ReadOptions())
    assert [row.cells for row in table.rows] == [["7", "7"]] * 3


@pytest.mark.parametrize(
    "sheets",
    [
        [ROW + gap(90_000, 999, CELL.format(""))],
        [ROW + gap(2000, 999, CELL.format(""))] * 9,
        [
            '<table:table-row table:number-rows-repeated="90000">'
            + CELL.format(' table:number-columns-repeated="999"')
            + "</table:table-row>"
        ],
    ],
)
def test_a_small_ods_file_cannot_fill_the_memory(tmp_path, sheets):
    with pytest.raises(InputError, match="as far out as row"):
        read_table(write_ods(tmp_path / "t.ods", *sheets), ReadOptions())


@pytest.mark.parametrize("place", ["XFD1000000", "ZZ20000"])
@pytest.mark.parametrize("value", [1, "note"])
def test_a_stray_cell_far_out_in_an_xlsx_file(tmp_path, place, value):
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active[place] = 1, value
    workbook.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="as far out as row"):
        read_table(tmp_path / "t.xlsx", ReadOptions())


def test_an_impossible_date_gets_one_message(tmp_path, capfd):
    workbook = openpyxl.Workbook()
    workbook.active.append([-1e12, 5])
    workbook.active["A1"].number_format = "yyyy-mm-dd"
    workbook.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="impossible date"):
        read_table(tmp_path / "t.xlsx", ReadOptions())
    assert capfd.readouterr().err == ""


def test_an_xls_file_cut_short_is_whole_or_refused(tmp_path, capfd):
    workbook, path = xlwt.Workbook(), tmp_path / "t.xls"
    sheet = workbook.add_sheet("Data")
    for at in range(600):
        sheet.write(at // 2, at % 2, at + 0.5)
    workbook.save(path)
    content, outcomes = path.read_bytes(), set()
    for length in (*range(8, len(content), 97), len(content)):
        path.write_bytes(content[:length])
        try:
            outcomes.add(len(read_table(path, ReadOptions()).rows))
        except InputError as error:
            outcomes.add("cut short" in str(error))
    assert outcomes == {True, 300}
    assert capfd.readouterr().err == ""


def test_a_stray_cell_far_out_in_an_xls_file(tmp_path):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Data")
    sheet.write(0, 0, 1)
    sheet.write(65_535, 255, 1)
    workbook.save(tmp_path / "t.xls")
    with pytest.raises(InputError, match="row 65,536, column 256"):
        read_table(tmp_path / "t.xls", ReadOptions())
