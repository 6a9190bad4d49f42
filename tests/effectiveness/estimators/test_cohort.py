import numpy as np
import pandas as pd
import pytest

from autumn_my import InputError
from autumn_my.effectiveness.statistics import glm

INTERVAL = ["ve", "lower", "upper"]
PUBLISHED = """group,cases,icu,deaths
unvaccinated,749524,14497,15976
partial,262441,3715,4766
full,227480,1156,1601
"""


def test_the_published_counts_give_the_published_crude_intervals(estimate):
    table = estimate("cohort", PUBLISHED)
    expected = [[27.2, 24.5, 29.8], [74.1, 72.5, 75.6], [15.1, 12.3, 17.8], [67.5, 65.7, 69.1]]
    assert table[INTERVAL].round(1).to_numpy().tolist() == expected
    assert table["outcome"].tolist() == ["icu", "icu", "death", "death"]
    assert set(table["effect"]) == {"among_cases"}


def test_grouped_counts_equal_individual_rows(estimate, simulated_cases):
    cases = simulated_cases(1).drop(columns="date")
    counts = cases.groupby(["group", "age"])["death"].agg(cases="size", deaths="sum").reset_index()
    grouped, single = (estimate("cohort", rows)[INTERVAL].to_numpy() for rows in (counts, cases))
    assert grouped == pytest.approx(single)


def test_the_risk_ratio_of_a_common_outcome_has_the_textbook_interval(estimate):
    row = estimate("cohort", "group,cases,symptomatic\nunvaccinated,1000,800\nfull,500,300").iloc[0]
    error = np.sqrt(1 / 300 - 1 / 500 + 1 / 800 - 1 / 1000)
    expected = 100 * (1 - 0.75 * np.exp(np.array([0, 1, -1]) * 1.959964 * error))
    assert row["ve"] == pytest.approx(62.5)
    assert row[["risk_ve", "risk_lower", "risk_upper"]].tolist() == pytest.approx(expected)


def test_brands_and_boosters_get_their_own_rows(estimate):
    counts = """group,brand,booster,cases,deaths
unvaccinated,,,1100,100
full,Pfizer,,1010,10
full,sinovac,,1040,40
boosted,Sinovac,Pfizer,1005,5
"""
    expected = {
        "full": 75,
        "boosted": 95,
        "full, BNT162b2": 90,
        "full, CoronaVac": 60,
        "boosted, CoronaVac": 95,
        "boosted, booster BNT162b2": 95,
    }
    assert estimate("cohort", counts)["ve"].to_dict() == pytest.approx(expected)


def test_each_end_date_equals_a_run_that_stops_there(estimate, simulated_cases, tmp_path):
    cases = simulated_cases(2)
    estimate("cohort", cases, every=50, out=tmp_path)
    moving = pd.read_csv(tmp_path / "ve_by_end_date.csv", index_col="end_date")["ve"]
    assert list(moving.index) == ["2022-02-21", "2022-04-12", "2022-05-02"]
    for end, ve in moving.items():
        assert estimate("cohort", cases, to=end).loc["full", "ve"] == pytest.approx(ve)
    assert (tmp_path / "ve_by_end_date.png").is_file()


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("unvaccinated,a,500,50\nfull,a,500,0", "no events"),
        ("unvaccinated,a,500,50\nfull,a,50,50", "everyone"),
        ("unvaccinated,a,500,50\nfull,a,3,1", "too few people"),
        ("unvaccinated,a,500,50\nfull,b,500,20", "never seen beside the unvaccinated"),
        ("unvaccinated,a,500,50\nfull,a,500,0\nfull,b,500,20", "never seen|separation"),
        ("unvaccinated,a,500,50\nfull,a,500,0\nfull,b,500,20\nunvaccinated,b,50,50", "separation"),
    ],
)
@pytest.mark.parametrize("largest_dense", [10**9, 0])
def test_separation_gives_a_reason_and_no_number(
    estimate, monkeypatch, rows, reason, largest_dense
):
    monkeypatch.setattr(glm, "LARGEST_DENSE", largest_dense)
    table = estimate("cohort", f"group,state,cases,deaths\n{rows}")
    assert table[INTERVAL].isna().all(axis=None)
    assert table["note"].str.contains(f"not estimable: .*(?:{reason})").all()


def test_an_age_that_decides_every_outcome_is_separation(estimate, simulated_cases):
    cases = simulated_cases(3, people=400).assign(death=lambda rows: (rows["age"] > 60) * 1)
    assert "separation" in estimate("cohort", cases).loc["full", "note"]


def test_a_state_without_deaths_or_a_repeated_covariate_changes_nothing(estimate):
    counts = "group,state,zone,cases,deaths\nunvaccinated,a,x,1100,100\nfull,a,x,1020,20\n"
    counts += "unvaccinated,b,y,550,50\nfull,b,y,510,10\nfull,c,z,900,0"
    assert estimate("cohort", counts, adjust="state,zone").loc["full", "ve"] == pytest.approx(80)


def test_a_whole_population_gives_an_overall_effect(estimate):
    table = estimate("cohort", "group,population,deaths\nunvaccinated,9000,90\nfull,9000,9")
    assert table.loc["full", "effect"] == "overall"


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("group,deaths\nunvaccinated,9\nfull,3", {}, "row 2: .* add a column 'cases'"),
        ("group,death\nunvaccinated,1\nfull,maybe", {}, "row 3: death is not a number"),
        (PUBLISHED, {"adjust": "age"}, "no column 'age'"),
        (PUBLISHED, {"full_days": 7}, "--full-days cannot change"),
        (PUBLISHED, {"every": 7}, "no column 'date'"),
        (PUBLISHED, {"region": "Johor"}, "no column 'state'"),
        (PUBLISHED, {"adjust": "icu"}, "is the outcome"),
    ],
)
def test_what_cannot_be_done_is_refused(estimate, table, options, message):
    with pytest.raises(InputError, match=message):
        estimate("cohort", table, **options)


def test_a_count_of_symptomatic_cases_is_not_taken_for_a_covariate(estimate):
    counts = """group,population,cases,symptomatic,deaths
unvaccinated,10100,1100,700,100
full,20020,1020,500,20
"""
    among, overall = (estimate("cohort", counts, overall=flag).iloc[0] for flag in (False, True))
    assert (among["ve"], among["effect"]) == (pytest.approx(80), "among_cases")
    assert (overall["ve"], overall["effect"]) == (pytest.approx(90), "overall")
