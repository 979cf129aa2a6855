import zipfile
from dataclasses import replace
from datetime import date, datetime, time
from decimal import Decimal

import pytest
from openpyxl import Workbook, load_workbook

from db.sheets.ageing import read_life
from db.sheets.shots import read_shots
from db.sheets.source import Source
from db.sheets.temperatures import read_temperatures
from db.sheets.writing import write_sheet

SHOTS = [["刺激量/mA", "结果"], [0.1 + 0.2, True], ["0.4", "不发火"]]


@pytest.fixture
def workbook(tmp_path):
    def save(*sheets, merged=(), hidden=(), edit=(b"", b"")):
        book = Workbook()
        book.remove(book.active)
        for number, rows in enumerate(sheets, 1):
            sheet = book.create_sheet(f"表{number}")
            sheet.sheet_state = "hidden" if number in hidden else "visible"
            for row in rows:
                sheet.append(row)
            for cells in merged:
                sheet.merge_cells(cells)
        book.save(tmp_path / "plain.xlsx")
        path = tmp_path / "book.xlsx"
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(path, "w") as out:
            parts = {
                name: plain.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
                for name in plain.namelist()
            }
            assert edit[0] in b"".join(parts.values())
            for name, xml in parts.items():
                out.writestr(name, xml.replace(*edit))
        return Source(path)

    return save


def test_a_blank_form_beside_the_filled_one_is_passed_over(workbook):
    assert read_shots(workbook([SHOTS[0], ["试验员："]], SHOTS)).groups[0].responses == (1, 0)


def test_the_one_sheet_with_a_table_is_read(workbook):
    offset = [[], *([None, *row] for row in SHOTS)]
    sheet = read_shots(workbook([["notes"]], offset, SHOTS, hidden=[3]))
    (group,) = sheet.groups
    assert (group.rows, group.stimulus, group.responses) == ((3, 4), (0.3, 0.4), (1, 0))


def test_of_several_tables_the_user_chooses(workbook, refusal):
    source = workbook(SHOTS, [SHOTS[0], [7, 1], ["x", 1]], [SHOTS[0], [9, 1]])
    assert "--sheet: 表1, 表2, 表3" in refusal(read_shots, source)
    assert "表1, 表2, 表3" in refusal(read_shots, replace(source, sheet="4"))
    assert "sheet 表2, row 3" in refusal(read_shots, replace(source, sheet="表2"))
    assert read_shots(replace(source, sheet="表3")).groups[0].stimulus == (9,)


def test_a_merged_cell_holds_for_its_rows(workbook):
    rows = [
        ["贮存试验"],
        ["温度", "贮存时间/d", "结果"],
        [None, None, "样本量", "失效数"],
        [60, 1, 30, 0],
        [None, 2, 30, 1],
        [70, 1, 30, 2],
    ]
    pulls = read_life(workbook(rows, merged=["A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5"]))
    assert (pulls.temperature_c, pulls.hours) == ((60, 60, 70), (24, 48, 24))


FORMULA = [["temperature_c", "start_h", "end_h", "count"], [60, 5, "=B2*2", 1]]
UNWORKED = b'<c r="C2"><f>B2*2</f><v /></c>'


@pytest.mark.parametrize(
    ("cell", "end"),
    [
        (b'<c r="C2"><f>B2*2</f><v>10</v></c>', 10),
        (b'<c r="C2" t="str"><f>B2*2</f><v></v></c>', float("inf")),
    ],
)
def test_a_formula_gives_its_saved_value(workbook, cell, end):
    assert read_life(workbook(FORMULA, edit=(UNWORKED, cell))).end_h == (end,)


def test_a_formula_never_worked_out_is_not_an_empty_cell(workbook, refusal):
    assert "has no saved value" in refusal(read_life, workbook(FORMULA))


def test_a_number_kept_as_text_may_be_in_thousands(workbook, refusal):
    assert read_shots(workbook([SHOTS[0], [2.376, 1]])).groups[0].stimulus == (2.376,)
    assert "--decimal" in refusal(read_shots, workbook([SHOTS[0], ["2.376", 1], [864, 0]]))


def test_a_wrongly_stated_size_loses_no_rows(workbook):
    source = workbook(SHOTS, edit=(b'ref="A1:B3"', b'ref="A1:B2"'))
    assert read_shots(source).groups[0].rows == (2, 3)


def test_dates_are_times_and_never_numbers(workbook, refusal):
    rows = [["日期", "时间", "温度"], [date(2024, 1, 31), time(8, 30), 60]]
    at = datetime(2024, 1, 31, 8, 30).astimezone().timestamp()
    assert read_temperatures(workbook(rows)).at == (at,)
    assert "is not a number" in refusal(read_shots, workbook([SHOTS[0], [date(2024, 1, 5), 1]]))


def test_a_workbook_that_unpacks_too_far_is_refused_unopened(workbook, refusal):
    source = workbook(SHOTS)
    with zipfile.ZipFile(source.path, "a") as book:
        book.writestr("xl/padding.xml", b"")
        book.getinfo("xl/padding.xml").file_size = 200_000_001
    assert "may unpack to 200 MB" in refusal(read_shots, source)


def test_broken_xml_is_named(workbook, refusal):
    assert "is damaged" in refusal(read_shots, workbook(SHOTS, edit=(b"</sheetData>", b"")))


def test_a_measured_value_is_written_with_its_own_decimals(tmp_path):
    path = tmp_path / "values.xlsx"
    write_sheet(path, ["a", "b", "c"], [map(Decimal, ("12.0", "0.250", "12"))], overwrite=False)
    cells = load_workbook(path).active[2]
    assert [(cell.value, cell.number_format) for cell in cells] == [
        (12, "0.0"),
        (0.25, "0.000"),
        (12, "General"),
    ]
