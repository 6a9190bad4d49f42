import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from autumn_my import InputError

PERSON = "start,end,date_dose1,date_dose2,date_event\n"


def test_the_published_person_time_gives_the_published_crude_rates(estimate):
    published = """group,person_days,cases
unvaccinated,5118468,16909
partial,5340205,16006
full,7405066,20514
"""
    table = estimate("rates", published)
    assert table["reference_rate_per_million"].round(1).tolist() == [3303.5] * 2
    assert table["rate_per_million"].round(1).tolist() == [2997.3, 2770.3]
    assert table["ve"].round(1).tolist() == [9.3, 16.1]


def test_the_split_and_the_fit_equal_a_day_by_day_calculation(estimate, simulated_people):
    people = simulated_people(0, people=600, days=42)
    people["start"] += pd.to_timedelta(people.index % 9, "D")
    days = people.merge(pd.DataFrame({"day": pd.date_range("2022-01-03", periods=42)}), "cross")
    days = days[(days["day"] >= days["start"]) & ~(days["day"] > days["date_event"])]
    days = days.assign(
        event=(days["day"] == days["date_event"]) * 1,
        full=((days["day"] - days["date_dose2"]).dt.days >= 14) * 1,
        week=days["day"].dt.isocalendar().week.astype(int),
    )
    days["partial"] = (days["day"] > days["date_dose1"]) - days["full"]
    other = smf.poisson("event ~ partial + full + C(age) + C(week)", days).fit(disp=0)
    table = estimate("rates", people, adjust="age,week", by="none")
    for status in ("partial", "full"):
        own, row = days[days[status] == 1], table.loc[status]
        assert (row["size"], row["events"]) == (len(own), own["event"].sum())
        ends = [other.params[status], *other.conf_int().loc[status][::-1]]
        expected = 100 * (1 - np.exp(ends))
        assert row[["ve", "lower", "upper"]].tolist() == pytest.approx(expected, abs=1e-3)


def test_waning_is_recovered_by_time_since_dose(estimate, simulated_people):
    people = simulated_people(1, lambda since: np.where(since < 40, 0.8, 0.3), people=30_000)
    table = estimate("rates", people, since="40", periods="2022-02-01")
    for group, truth in {"full, under 40 days": 80, "full, 40+ days": 30}.items():
        assert table.loc[group, "ve"] == pytest.approx(truth, abs=6)
    for parts in (["age 18-39", "age 40-59", "age 60+"], ["period before", "period from"]):
        rows = table[table["subgroup"].str.startswith(tuple(parts)) & (table["status"] == "full")]
        assert len(rows) == len(parts)
        assert rows["size"].sum() == table.loc["full", "size"]


def test_the_written_person_time_gives_the_same_estimates(estimate, simulated_people, tmp_path):
    table = estimate("rates", simulated_people(2), by="since", out=tmp_path)
    again = estimate("rates", tmp_path / "person_time.csv", by="since")
    assert again["ve"].to_dict() == pytest.approx(table["ve"].to_dict(), nan_ok=True)


def test_an_event_flag_and_a_common_start_equal_dates(estimate, simulated_people):
    people = simulated_people(3)
    flagged = people.assign(
        end=people["date_event"].fillna(people["end"]), event=people["date_event"].notna()
    ).drop(columns=["date_event", "start"])
    found = estimate("rates", flagged, from_="2022-01-03", by="none")
    assert found["ve"].tolist() == pytest.approx(
        estimate("rates", people, by="none")["ve"].tolist()
    )


def test_impossible_follow_up_is_reported(estimate, tmp_path):
    rows = """2022-01-01,2022-01-31,2022-01-10,,2022-03-01
2022-02-01,2022-01-31,,,
2022-01-01,2022-01-31,,,2021-12-01
2022-01-01,2022-01-31,,2022-01-05,
2022-01-01,,,,
"""
    row = estimate("rates", PERSON + rows, out=tmp_path).loc["partial"]
    assert (row["reference_size"], row["size"], row["events"]) == (10, 21, 0)
    assert pd.read_csv(tmp_path / "dropped.csv")["reason"].tolist() == [
        "follow-up ends before it starts",
        "the event came before follow-up",
        "has a later dose but no first dose",
        "the start or end of follow-up is missing",
    ]


def test_a_mistyped_year_is_refused(estimate):
    rows = "2022-01-01,2022-01-31,2022-01-10,,\n" * 2 + "2022-01-01,2092-01-31,,,"
    with pytest.raises(InputError, match="row 4"):
        estimate("rates", PERSON + rows)


def test_a_minimum_age_equals_removing_the_young(estimate, simulated_people):
    people = simulated_people(4, people=1000)
    filtered = estimate("rates", people, min_age=40, by="none")
    removed = estimate("rates", people.query("age >= 40"), by="none")
    assert filtered["ve"].tolist() == pytest.approx(removed["ve"].tolist())


def test_whole_days_since_the_dose_are_put_into_bands(estimate):
    rows = "unvaccinated,,9000,90\nfull,20,4500,9\nfull,25,4500,9\nfull,70,9000,45"
    table = estimate("rates", f"group,days_since_dose,person_days,cases\n{rows}")
    assert table["ve"].to_dict() == pytest.approx(
        {"full": 65, "full, under 30 days": 80, "full, 60-89 days": 50}
    )
