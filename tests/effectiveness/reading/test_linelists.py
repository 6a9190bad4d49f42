import pandas as pd
import pytest

import autumn_my
from autumn_my import InputError

CASE = "date,days_dose1,days_dose2,days_dose3,brand1,brand3,state,age,male,malaysian\n"
DEATH = "date,date_announced,date_positive,date_dose1,date_dose2,brand1,state,age,male,malaysian\n"


@pytest.fixture(scope="module")
def real(line_lists, tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    table = autumn_my.ve("cohort", *line_lists, out=out).set_index("group")
    return table, pd.read_csv(out / "dropped.csv")


def test_the_real_lists_give_the_reference_values(real):
    found = real[0].loc[["full", "boosted"], ["ve", "lower", "upper"]].round(1)
    assert found.to_numpy().tolist() == [[51.4, 36.0, 63.1], [90.4, 86.7, 93.1]]


def test_every_real_row_is_either_used_or_reported(real, line_lists):
    table, report = real
    statuses = table.loc[["partial", "full", "boosted"]]
    cases = statuses["size"].sum() + statuses["reference_size"].iloc[0]
    deaths = statuses["events"].sum() + statuses["reference_events"].iloc[0]
    assert (cases, deaths) == (134_979, 377)
    rows = sum(len(path.read_text().splitlines()) - 1 for path in line_lists)
    assert report.query("action == 'dropped'")["rows"].sum() == rows - cases - deaths
    assert report["rows"][report["reason"].str.contains("stratum has too few")].sum() == 12


def test_finer_strata_do_not_lose_the_deaths_that_find_no_case(real, estimate, line_lists):
    finer = estimate("cohort", *line_lists, adjust="age,sex,nationality,state,date", by="none")
    assert finer.loc["full", "ve"] == pytest.approx(real[0].loc["full", "ve"], abs=4)


def test_fragments_joined_in_one_parquet_file_give_the_same(real, estimate, line_lists, tmp_path):
    joined = pd.concat(pd.read_csv(path, parse_dates=["date"]) for path in line_lists[:-1])
    joined.to_parquet(tmp_path / "cases.parquet", index=False)
    table = estimate("cohort", tmp_path / "cases.parquet", line_lists[-1])
    assert table["ve"].to_dict() == pytest.approx(real[0]["ve"].to_dict(), nan_ok=True)


def case(day, age=40, doses=",,,,"):
    return f"2022-02-{day},{doses},7,{age},1,1\n"


def death(day, age=40, state="Pulau Pinang"):
    return f"2022-06-01,2022-06-02,2022-02-{day},,,,{state},{age},1,1\n"


def test_each_row_set_aside_is_named_with_its_reason(saved, tmp_path):
    first = CASE + case(10) + case(11) + case(11, -1) + case(11, 9) + case(12, doses="5,30,,p,")
    second = CASE + case(12, doses="60,30,,p,") + case(13)
    deaths = DEATH + death(11) + death(20) + death(12, state="Perlis") + death(13, 99)
    autumn_my.ve("cohort", *map(saved, (first, second, deaths)), out=tmp_path)
    report = pd.read_csv(tmp_path / "dropped.csv")
    expected = [
        ("table0", 2, "incomplete first date"),
        ("table0", 4, "age is missing"),
        ("table0", 5, "aged under 18"),
        ("table0", 6, "out of order"),
        ("table2", 3, "on a date that the case lists do not cover"),
        ("table2", 4, "from a state"),
        ("table2", 5, "too few cases"),
    ]
    for row, (file, number, reason) in zip(report.itertuples(), expected, strict=True):
        assert file in row.file and reason in row.reason
        assert row.first_row == row.last_row == number


def test_a_first_date_can_be_declared_complete(estimate):
    lists = CASE + case(10) + case(11) + case(11, doses="60,30,,p,"), DEATH + death(11)
    assert estimate("cohort", *lists).loc["full", "reference_size"] == 1
    assert estimate("cohort", *lists, keep_first_dates=True).loc["full", "reference_size"] == 2


def test_one_list_alone_or_a_covariate_that_one_lacks_is_refused(estimate):
    with pytest.raises(InputError, match="linelist_deaths"):
        estimate("cohort", CASE + case(10))
    cases = CASE.replace("\n", ",symptomatic\n") + case(10).replace("\n", ",1\n")
    with pytest.raises(InputError, match="Every list needs it"):
        estimate("cohort", cases, DEATH + death(10), adjust="symptomatic")
