"""Workbooks, each written both by openpyxl and by XlsxWriter."""

import io
import zipfile
from fractions import Fraction

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from openpyxl.utils.cell import coordinate_to_tuple

from symedf import InputError
from tests.files.reading import read

HEADER = ["name", "route", "deadline", "service_scv"]


def by_openpyxl(tabs, formats, merges, hidden):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in tabs.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for place, format in formats.items():
        sheet[place].number_format = format
    for merge in merges:
        sheet.merge_cells(merge)
    for number in hidden:
        sheet.row_dimensions[number].hidden = True
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def by_xlsxwriter(tabs, formats, merges, hidden):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for title, rows in tabs.items():
            sheet = book.add_worksheet(title)
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, row)

        def value(place):
            row, column = coordinate_to_tuple(place)
            return rows[row - 1][column - 1]

        for place, format in formats.items():
            sheet.write(place, value(place), book.add_format({"num_format": format}))
        for merge in merges:
            sheet.merge_range(merge, value(merge.split(":")[0]), book.add_format())
        for number in hidden:
            sheet.set_row(number - 1, options={"hidden": True})
    return content.getvalue()


@pytest.fixture(params=[by_openpyxl, by_xlsxwriter])
def load(request, tmp_path):
    def written_and_read(rows, formats=None, merges=(), hidden=(), before=None):
        tabs = (before or {}) | {"Classes": rows}
        return read(tmp_path, request.param(tabs, formats or {}, merges, hidden), "classes.xlsx")

    return written_and_read


def test_a_merged_cell_counts_wherever_it_reaches(load):
    rows = [
        ["name", "route", "arrival_scv", "service_scv", "deadline"],
        [None, None, None, None, "ms"],
        ["Day shift"],
        ["a", "x > y", 0, None, 5],
        ["b", None, None, None, 6],
        ["c", "y", 2, 3, 7],
    ]
    merges = ["A1:A2", "B1:B2", "C1:C2", "D1:D2", "A3:E3", "B4:B5", "C4:D5", "A6:A7", "B6:B7"]
    network, notes = load(rows, merges=merges)
    assert [c.route for c in network.classes] == [("x", "y"), ("x", "y"), ("y",)]
    assert [c.service_scv for c in network.classes] == [(0, 0), (0, 0), (3,)]
    assert [c.arrival_scv for c in network.classes] == [0, 0, 2]
    assert network.time_unit == "ms" and "row 3 ('Day shift')" in notes


def test_a_heading_merged_over_several_values_is_refused(load):
    with pytest.raises(InputError, match="row 1, column 'route': it is merged"):
        load([["name", "route", None], ["a", "x", "y"]], merges=["B1:C1"])


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (["b", "x", "=C2*2", 1], "deadline"),
        (["b", "x", 5, '=IF(C2="","",2)'], "service_scv"),
        (["=A2&1", "=B2", "=C2*2", "=D2"], "name"),
    ],
)
def test_a_formula_that_was_never_calculated_is_refused(load, row, column):
    with pytest.raises(InputError, match=f"row 3, column '{column}': the formula has no saved"):
        load([HEADER, ["a", "x", 5, 1], row])


def test_such_a_formula_does_no_harm_where_it_is_not_read(load):
    rows = [[*HEADER, "load"], ["a", "x", 5, 1, "=C2*2"], ["Total", None, "=SUM(C2:C2)"]]
    assert load(rows)[0].class_names == ("a",)


def test_a_formula_that_pandas_wrote(tmp_path):
    content = io.BytesIO()
    frame = pd.DataFrame({"name": ["a", "b"], "route": ["x", "x"], "rate": [1, "=C2*2"]})
    frame.to_excel(content, index=False, engine="xlsxwriter")
    with pytest.raises(InputError, match="row 3, column 'rate': the formula"):
        read(tmp_path, content.getvalue())


def test_calculated_formulas_give_their_values_even_zero_or_no_text(tmp_path):
    rows = [HEADER, ["a", "x", 5, "=C2-5"], ["b", "x", 5, "=T(C2)"]]
    written = zipfile.ZipFile(io.BytesIO(by_xlsxwriter({"Classes": rows}, {}, (), ())))
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:  # as a spreadsheet saves it after calculating
        for name in written.namelist():
            part = written.read(name).replace(b' fullCalcOnLoad="1"', b"")
            part = part.replace(b"><f>T(C2)</f><v>0</v>", b' t="str"><f>T(C2)</f><v></v>')
            archive.writestr(name, part)
    network, _ = read(tmp_path, saved.getvalue())
    assert [c.service_scv for c in network.classes] == [(0,), (1,)]


@pytest.mark.parametrize(
    ("value", "format", "seconds"),
    [
        (20000, '0.0,"s"', "20"),
        (20049, '#,##0.0,"s"', "20.049"),
        (2500000, '0.0,," s"', "2.5"),
        (1500, '[>=1000]0.0," s";0" ms"', "1.5"),
        (500, '[>=1000]0.0," s";0" ms"', "0.5"),
        (5, '[<1]0" us";[<10]0" ms";0" s"', "0.005"),
        (2, '0 "min."', "120"),
        (2, '[Red]#,##0" h"_);(0)', "7200"),
        (2, "0 [$ms]", "0.002"),
        (2000, '0.0,"k s"', "2000"),
        (0.0125 / 86400, "mm:ss.000", "0.0125"),
        (0.0004 / 86400, "hh:mm:ss.000", "0.0004"),
        (1.5, "[h]:mm:ss", "129600"),
    ],
)
def test_a_time_is_what_its_format_shows_unrounded(load, value, format, seconds):
    network, _ = load([HEADER, ["a", "x", value]], {"C2": format})
    assert network.replace(time_unit="s").classes[0].deadline.largest == Fraction(seconds)


@pytest.mark.parametrize("format", ["0.0,", '0 "months"', '0 "k"'])
def test_a_format_that_leaves_the_unit_in_doubt_is_refused(load, format):
    with pytest.raises(InputError, match="row 2, column 'deadline': the number format"):
        load([HEADER, ["a", "x", 20000]], {"C2": format})


def test_a_format_with_other_words_gets_a_note(load):
    network, notes = load([HEADER, ["a", "x", 20]], {"C2": '0 "ticks"'})
    assert network.classes[0].deadline.largest == 20
    assert "row 2, column 'deadline': the number format shows 'ticks'" in notes


def test_a_class_may_be_two_rows_tall_or_have_a_wide_route(load):
    rows = [[*HEADER, "notes"], ["a", "x", 5, 2, "one"], [None] * 4 + ["two"], ["b", "x > y"]]
    network, _ = load(rows, merges=["A2:A3", "B2:B3", "C2:C3", "D2:D3", "B4:D4"])
    assert [(c.name, c.largest_deadline) for c in network.classes] == [("a", 5), ("b", None)]


def test_a_merged_label_of_totals_is_no_route(load):
    rows = [HEADER, ["a", "x", 5], ["Max", None, 5]]
    assert load(rows, merges=["A3:B3"])[0].class_names == ("a",)


def test_a_first_tab_of_routes_alone_is_no_legend(load):
    routes = [["name", "route"], ["first", "x > y"]]
    assert load([HEADER, ["a", "x", 5]], before={"Routes": routes})[0].class_names == ("first",)


def test_merged_servers_beside_a_broken_heading(load):
    rows = [["name", "route", "Servers", "#REF!"], ["a", "x", 3, 1], ["b", "y", None, 1]]
    network, notes = load(rows, {"C2": '0 "machines"'}, merges=["C2:C3"])
    assert dict(network.servers) == {"x": 3, "y": 3}
    assert "#REF!" in notes


def test_a_format_is_no_unit_on_a_name_or_a_route(load):
    formats = dict.fromkeys(["A2", "B2", "D2"], '0 "ms"') | {"C2": "#,##0.00"}
    network, _ = load([HEADER, [7, 1, 2000, 2]], formats)
    (c,) = network.classes
    assert (c.name, c.route, c.deadline.largest, c.service_scv) == ("7", ("1",), 2000, (2,))


def test_errors_escapes_and_hidden_rows(load):
    with pytest.raises(InputError, match=r"row 2, column 'route': .* #N/A"):
        load([HEADER, ["a", "#N/A", 5]])
    network, notes = load([HEADER, ["a", "x", 5], ["b", "x\r", 6]], hidden=[3])
    assert (network.class_names, network.stations) == (("a", "b"), ("x",))
    assert "hidden rows are read too: 3" in notes


@pytest.mark.parametrize(
    "legend",
    [
        [["Column", "Meaning"], ["name", "Any text"], ["route", "The stations"]],
        [[*HEADER, "rate"], ["Any text", "The stations", "Time allowed", "Spread", "Arrivals"]],
        [[*HEADER, "rate"]],
    ],
)
def test_a_legend_is_not_the_sheet(load, legend):
    network, notes = load([HEADER, ["a", "x", 5]], before={"Legend": legend})
    assert network.class_names == ("a",)
    assert "read the worksheet 'Classes', and not 'Legend'" in notes
