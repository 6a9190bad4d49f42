"""The same table, saved in many ways, gives the same result or says what is ambiguous."""

import datetime

import numpy as np
import pandas as pd
import pytest

from autumn_my.config.yaml.fields import TableFormat
from autumn_my.errors import InputError
from autumn_my.inputs.tables import delimited, read_header, read_table

COLUMNS = {"date": "date", "state": "text", "new_cases": "count"}
HEADER = "date,state,new_cases\n"
BODY = "2021-08-12,Johor,950\n2021-08-13,Pulau Pinang,1234\n2021-08-14,Johor,\n"
CLEAN = HEADER + BODY


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def column(save):
    def read(kind, cells, separator=",", **format):
        lines = [f'{index}{separator}"{cell}"\n' for index, cell in enumerate(cells)]
        path = save(f"id{separator}x\n" + "".join(lines))
        return read_table(path, {"x": kind}, format=TableFormat(**format))["x"].tolist()

    return read


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "cp1252 no-break space": CLEAN.replace("1234", "1\xa0234").encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace("950", "950,0"),
    "semicolons and thousands points": CLEAN.replace(",", ";").replace("1234", "1.234"),
    "thousands commas": CLEAN.replace("1234", '"1,234"'),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces and quotes": CLEAN.replace(",", ", ").replace("Johor", '"Johor"'),
    "stray spaces": CLEAN.replace(",", " , ").replace("Pulau ", "Pulau \xa0"),
    "header in words": " DATE,State ,New Cases\n" + BODY,
    "titles": "Cases, by state\nSource,MOH\nDate,2021-09-01\n\n" + CLEAN,
    "title with commas above semicolons": "Cases, 2021\n" + CLEAN.replace(",", ";"),
    "group names": "Where,,What\n" + CLEAN,
    "header on two rows": "date,state,Counts\n,,new_cases\n" + BODY,
    "units": HEADER + "yyyy-mm-dd,,(people)\n" + BODY,
    "dashes for units": HEADER + ",,-\n" + BODY,
    "translated header": HEADER + "Tarikh,Negeri,Kes baharu\n" + BODY,
    "blank rows": CLEAN.replace("950\n", "950\n\n,,\n   \n") + ",,\n",
    "total": CLEAN + "Total,,2184\n",
    "total in another column": CLEAN + ",JUMLAH,2184\n",
    "total for a month": CLEAN + "Total for August,,2184\n",
    "footnotes": CLEAN + "\nSource: Ministry, 2021, table 3, page 4\nProvisional figures\n",
    "comment": CLEAN.replace("950\n", "950\n# revised, twice\n"),
    "joined files": CLEAN.replace("950\n", "950\n\ufeff" + HEADER),
    "trailing separators": HEADER + BODY.replace("\n", ",,\n"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "Markdown": (HEADER + "---,---,---\n" + BODY).replace(",", " | "),
    "missing as NA": CLEAN.replace("Johor,\n", "Johor,NA\n"),
}


@pytest.mark.parametrize("form", SAVED)
def test_an_ordinary_way_of_saving_gives_the_clean_result(save, form):
    path = save(SAVED[form])
    table = read_table(path, COLUMNS)
    assert table["date"].tolist() == list(pd.date_range("2021-08-12", periods=3))
    assert table["state"].tolist() == ["Johor", "Pulau Pinang", "Johor"]
    np.testing.assert_array_equal(table["new_cases"], [950, 1234, np.nan])
    wanted = COLUMNS if form in ("header on two rows", "translated header") else ()
    names = [name.lower().replace(" ", "_") for name in read_header(path, wanted=wanted)]
    assert names == list(COLUMNS)


@pytest.mark.parametrize("block", [7, 4_000_000])
def test_rows_have_the_numbers_that_a_spreadsheet_shows(save, monkeypatch, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    body = BODY.replace("Pulau Pinang", '"Pulau\n\nPinang"').replace("950\n", "950\n\n")
    table = read_table(save("Title\n" + HEADER + body), COLUMNS)
    assert table["state"].to_dict() == {3: "Johor", 5: "Pulau Pinang", 6: "Johor"}


def test_rows_left_out_are_reported(save):
    notes = []
    read_table(save(SAVED["total"]), COLUMNS, note=notes.append)
    assert len(notes) == 1
    assert "row 5 was left out as totals" in notes[0]


def test_total_can_be_a_category(save):
    path = save("sex,age,people\nTotal,0,3\nTotal,Total,3\nMale,0,1\n")
    table = read_table(path, {"age": "text", "people": "count"}, keep={"sex": ["total"]})
    assert table.to_dict("list") == {"age": ["0"], "people": [3]}


def test_filtering_ignores_spelling_and_the_faults_of_other_rows(save):
    path = save(CLEAN + "2021-08-15, JOHOR. ,7\nnever,Kedah,many\n")
    table = read_table(path, {"new_cases": "count"}, keep={"State": ["johor"]})
    assert table.index.tolist() == [2, 4, 5]
    assert read_table(path, COLUMNS, keep={"state": ["Perlis"]}).empty


def test_an_absent_optional_column_is_left_out(save):
    table = read_table(save(CLEAN), {"date": "date", "icu": "count"}, optional=["icu"])
    assert list(table) == ["date"]


def test_names_with_different_digits_stay_apart(save):
    path = save("cases_1_15,cases_11_5\n1,2\n")
    assert read_table(path, {"Cases 11-5": "count"}).iloc[0, 0] == 2


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Dún Laoghaire"),
        ("cp1252", "São João – Conceição"),
        ("cp1251", "Московская область"),
        ("gb18030", "雪兰莪 吉隆坡"),
        ("cp932", "東京都 大阪府"),
        ("cp950", "未接種"),
    ],
)
def test_a_guessed_code_page_is_reported_with_its_setting(save, encoding, name):
    notes = []
    path = save(CLEAN.replace("Johor", name).encode(encoding))
    assert read_table(path, COLUMNS, note=notes.append)["state"][2] == name
    assert encoding in notes[0]
    assert "`encoding: " in notes[0]


def test_a_code_page_in_doubt_needs_the_setting_only_if_its_text_is_used(save):
    path = save(CLEAN.replace("Johor", "서울").encode("cp949"))
    assert read_table(path, {"new_cases": "count"})["new_cases"][2] == 950
    for keep in ({}, {"state": ["서울"]}):
        with pytest.raises(InputError, match="`encoding: cp949`"):
            read_table(path, COLUMNS, keep=keep)
    assert read_table(path, COLUMNS, format=TableFormat(encoding="cp949"))["state"][2] == "서울"


@pytest.mark.parametrize(
    "spelling",
    [
        *("13/08/2021", "8/13/2021", "13.8.2021", "13-08-21", "2021/8/13", "20210813"),
        *("13 Aug 2021", "13-Aug-21", "August 13th, 2021", "13AUG2021", "2021年8月13日"),
        *("13 Ogos 2021", "Jumaat, 13hb Ogo 2021", "44421", "44421.75", "44,421"),
        *("2021-08-13 00:00:00", "2021-08-13T23:30:00+08:00", "8/13/2021 11:59 PM"),
    ],
)
def test_a_date_is_read_however_it_is_spelt(column, spelling):
    assert column("date", [spelling]) == [pd.Timestamp("2021-08-13")]


@pytest.mark.parametrize("cell", ["2021-02-30", "2021", "950", "03/2021", "12 Aug", "soon"])
def test_what_is_not_a_date_is_refused_at_its_row(column, cell):
    with pytest.raises(InputError, match=f"row 3, column 'x': '{cell}' is not a real date"):
        column("date", ["2021-01-01", cell, "2021-01-03"])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["2021-02", "2021-03"], ["2021-02-28", "2021-03-31"]),
        (["Mac 2021", "Sept. 2021", "12/2021"], ["2021-03-31", "2021-09-30", "2021-12-31"]),
        (["2020-W53", "2021W01"], ["2021-01-03", "2021-01-10"]),
        (["2020", "2021"], ["2020-01-01", "2021-01-01"]),
    ],
)
def test_a_column_of_whole_periods_is_read_with_a_notice(column, caplog, cells, expected):
    assert column("date", cells) == list(pd.to_datetime(expected))
    assert "were read as" in caplog.text


def test_one_late_day_settles_the_order_of_all_dates(column):
    assert column("date", ["03/04/2021", "13/04/2021"])[0] == pd.Timestamp("2021-04-03")
    assert column("date", ["03/04/2021", "03/14/2021"])[0] == pd.Timestamp("2021-03-04")


def test_ambiguous_dates_name_the_row_both_meanings_and_the_setting(column):
    cells = ["04/04/2021", "03/04/2021"]
    with pytest.raises(InputError, match=r"table.csv, row 3.*3 April 2021 or 4 March.*date_order"):
        column("date", cells)
    assert column("date", cells, date_order="month_first")[1] == pd.Timestamp("2021-03-04")


def test_dates_in_two_orders_are_refused(column):
    with pytest.raises(InputError, match=r"row 3.*another order than '13/04/2021' in row 2"):
        column("date", ["13/04/2021", "04/14/2021"])


def test_two_digit_years_in_front_are_not_taken_for_days(column):
    cells = [f"21-03-{day}" for day in range(14, 20)]
    with pytest.raises(InputError, match="date_order: year_first"):
        column("date", cells)
    assert column("date", cells, date_order="year_first")[0] == pd.Timestamp("2021-03-14")


def test_dates_that_a_spreadsheet_half_swapped_are_refused(column):
    days = [datetime.date(2021, 3, day) for day in range(10, 16)]
    cells = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]
    with pytest.raises(InputError, match="day and month swapped"):
        column("date", cells)


@pytest.mark.parametrize(
    ("cells", "separator", "kind", "expected"),
    [
        (["1,234.5", "1,000"], ",", "number", [1234.5, 1000]),
        (["1.234,5", "1.000"], ";", "number", [1234.5, 1000]),
        (["0,125", "1,234"], ",", "number", [0.125, 1.234]),
        (["1.234", "2.345"], ",", "number", [1.234, 2.345]),
        (["1.230", "512"], ",", "number", [1230, 512]),
        (["1,234", "2,345"], "\t", "count", [1234, 2345]),
        (["1 234", "1'234", "12,34,567"], ",", "count", [1234, 1234, 1234567]),
        (["−5", "(5)", "5-", "+5", "1.2E+03", "１２"], ",", "number", [-5, -5, -5, 5, 1200, 12]),
        (["-22%", "4 %", "7"], ",", "percent", [-22, 4, 7]),
        (["2.749E+03"], ",", "count", [2749]),
        (["TRUE", "false"], ",", "number", [1, 0]),
    ],
)
def test_a_number_is_read_however_it_is_spelt(column, cells, separator, kind, expected):
    assert column(kind, cells, separator) == expected


@pytest.mark.parametrize(
    ("cell", "separator", "kind"),
    [("1.234", ",", "count"), ("1,234", ";", "count"), ("1.234", ";", "number")],
)
def test_ambiguous_numbers_name_the_row_and_the_setting(column, cell, separator, kind):
    with pytest.raises(InputError, match=r"row 2.*ambiguous.*`decimal: "):
        column(kind, [cell], separator)
    assert column(kind, [cell], separator, decimal=cell[1]) == [1.234]


def test_another_column_can_settle_the_decimal_mark(save):
    path = save("rate;people\n0,5;1.234\n")
    assert read_table(path, {"people": "number"}).iloc[0, 0] == 1234


@pytest.mark.parametrize("cell", ["about 5", "<5", "#DIV/0!", "inf", "1e999", "1,2,3", "5%", "2,5"])
def test_what_is_not_a_number_is_refused_at_its_row(column, cell):
    with pytest.raises(InputError, match="row 3, column 'x'"):
        column("number", ["1.5", cell])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows below the header"),
        (CLEAN.replace("new_cases", "new_case"), "no column 'new_cases'.*Did you mean 'new_case'"),
        ("date,state,new_cases,new_cases\n2021-01-01,a,1,2\n", "columns 3 and 4 are both named"),
        (CLEAN.replace("1234", "1,234"), "row 3: has 4 cells"),
        (CLEAN.replace("1234", '"1234'), "row 3: a double quote is not closed"),
        (CLEAN + "2021-08-15,Joh", "row 5.*cut off"),
        ("<!DOCTYPE html><html>Not found</html>", "a web page"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS pointer"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as plain xlsx"),
        ("x" * 1_000_001, "line beyond the limit"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_a_faulty_file_is_refused_with_its_cause(save, content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read_table(save(content), COLUMNS)


def test_a_missing_file_suggests_its_neighbour(save):
    with pytest.raises(InputError, match=r"no such file. Did you mean 'table.csv'"):
        read_table(save(CLEAN).with_name("tabel.csv"), COLUMNS)


@pytest.mark.parametrize(
    "name", ["moh/epidemic/linelist/linelist_deaths.csv", "owid/owid-covid-data.csv"]
)
def test_the_publishers_files_read_as_in_pandas(data_dir, name):
    expected = pd.read_csv(data_dir / name)
    numbers = dict.fromkeys(expected.select_dtypes("number"), "number")
    table = read_table(data_dir / name, {"date": "date", **numbers})
    np.testing.assert_allclose(table[list(numbers)], expected[list(numbers)], rtol=1e-14)
    assert table["date"].dt.strftime("%Y-%m-%d").tolist() == expected["date"].tolist()
