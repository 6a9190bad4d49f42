"""Workbooks, Parquet files and archives."""

import datetime
import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from autumn_my.config import limits
from autumn_my.config.yaml.fields import TableFormat
from autumn_my.errors import InputError
from autumn_my.inputs.tables import read_header, read_table

COLUMNS = {"date": "date", "state": "text", "rate": "number"}
TABLE = pd.DataFrame(
    {
        "date": pd.to_datetime(["2021-03-04", "2021-03-05", "2021-03-06"]),
        "state": ["Johor", "Johor", ""],
        "rate": [1.234, 512, np.nan],
    }
)
CSV = TABLE.to_csv(index=False)
ROWS = [list(TABLE), *TABLE.astype(object).replace(np.nan, None).to_numpy().tolist()]


def workbook(path, merge=(), **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merge:
        sheet.merge_cells(cells)
    book.save(path)
    return path


def archive(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return path


def assert_is_the_table(table):
    pd.testing.assert_frame_equal(table.reset_index(drop=True), TABLE, check_dtype=False)


WRITERS = {
    "xlsx": lambda path: workbook(path, Notes=[["About"], ["Source", "MOH"]], Data=[["T"], *ROWS]),
    "parquet": TABLE.to_parquet,
    "typed parquet": TABLE.assign(
        date=TABLE["date"].dt.tz_localize("Asia/Kuala_Lumpur"),
        state=TABLE["state"].astype("category"),
    ).to_parquet,
    "gzip": lambda path: path.write_bytes(gzip.compress(CSV.encode("utf-16"))),
    "zip": lambda path: archive(
        path, {"a/t.csv": CSV, "__MACOSX/a/._t.csv": "\0\5", "README.txt": "Read me."}
    ),
}


@pytest.mark.parametrize("form", WRITERS)
def test_the_content_decides_the_format_whatever_the_name(tmp_path, form):
    WRITERS[form](path := tmp_path / "table.csv")
    assert_is_the_table(read_table(path, COLUMNS))
    assert read_header(path) == list(COLUMNS)


@pytest.mark.parametrize("form", WRITERS)
def test_a_file_cut_in_half_is_refused(tmp_path, form):
    WRITERS[form](path := tmp_path / "table")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="cannot be read"):
        read_table(path, COLUMNS)


def test_a_stored_number_ignores_the_decimal_setting(tmp_path):
    path = workbook(tmp_path / "t.xlsx", Data=[["rate"], [1.234], ["1.234"]])
    table = read_table(path, {"rate": "number"}, format=TableFormat(decimal=","))
    assert table["rate"].tolist() == [1.234, 1234]


def test_two_sheets_that_fit_need_the_setting(tmp_path):
    path = workbook(tmp_path / "t.xlsx", Old=[ROWS[0], ROWS[2], ROWS[1]], New=ROWS)
    with pytest.raises(InputError, match=r"more than one table \('Old', 'New'\).*`sheet: "):
        read_table(path, COLUMNS)
    assert_is_the_table(read_table(path, COLUMNS, format=TableFormat(sheet="new")))
    with pytest.raises(InputError, match=r"no sheet 'Neww'. Did you mean 'New'"):
        read_table(path, COLUMNS, format=TableFormat(sheet="Neww"))


def test_two_members_that_fit_need_the_setting(tmp_path):
    path = archive(tmp_path / "t.zip", {"a/old.csv": CSV.replace("512", "1"), "a/new.csv": CSV})
    with pytest.raises(InputError, match="`member: "):
        read_table(path, COLUMNS)
    assert_is_the_table(read_table(path, COLUMNS, format=TableFormat(member="new.csv")))


def test_a_merged_label_fills_its_rows_but_a_merged_count_does_not(tmp_path):
    path = workbook(tmp_path / "t.xlsx", merge=["B2:B3", "C2:C3"], Data=ROWS)
    table = read_table(path, COLUMNS)
    assert table["state"].tolist() == ["Johor", "Johor", ""]
    np.testing.assert_array_equal(table["rate"], [1.234, np.nan, np.nan])


def test_a_formula_without_a_result_is_not_taken_for_a_gap(tmp_path):
    path = workbook(tmp_path / "t.xlsx", Data=[*ROWS, [datetime.date(2021, 3, 7), "a", "=C2+1"]])
    with pytest.raises(InputError, match=r"row 5.*formula with no saved result"):
        read_table(path, COLUMNS)


def test_a_cell_shown_as_a_percentage_is_read_as_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"] = "work", -0.225
    book.active["A2"].number_format = "0.0%"
    book.save(path := tmp_path / "t.xlsx")
    assert read_table(path, {"work": "percent"})["work"].tolist() == [-22.5]


@pytest.mark.parametrize("member", ["t.csv", "[Content_Types].xml", None])
def test_an_archive_that_expands_too_far_is_refused(tmp_path, monkeypatch, member):
    monkeypatch.setattr(limits, "ZIP_ALLOWANCE", 100_000)
    path, content = tmp_path / "bomb", CSV + "2021-03-04,a,1\n" * 100_000
    if member:
        archive(path, {member: content})
    else:
        path.write_bytes(gzip.compress(content.encode()))
    with pytest.raises(InputError, match=r"unpacks to .* limit"):
        read_table(path, COLUMNS)


@pytest.mark.parametrize("limit", ["TABLE_BYTES", "ROWS", "COLUMNS"])
def test_a_table_beyond_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    (path := tmp_path / "t.csv").write_text(CSV)
    with pytest.raises(InputError, match="limit of 2"):
        read_table(path, COLUMNS)


def test_rows_that_are_filtered_out_do_not_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 2)
    (path := tmp_path / "t.csv").write_text(CSV)
    assert len(read_table(path, COLUMNS, keep={"state": ["Johor"]})) == 2
