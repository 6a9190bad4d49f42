"""Mobility, tests, doses and variants from files of a user's own."""

import json

import numpy as np
import pandas as pd
import pytest

from autumn_my.errors import InputError
from autumn_my.inputs.observations import observe

NAN = float("nan")
PEOPLE = {"population": {"values": dict.fromkeys(range(0, 85, 5), 1000)}}


def table(every="D", **columns):
    rows = pd.DataFrame(columns)
    return rows.assign(date=pd.date_range("2021-01-01", periods=len(rows), freq=every))


def test_a_blank_in_mobility_is_filled_before_columns_are_averaged(inputs_of):
    file = table(shops=[-10, -10, -10], trains=[-50, NAN, -70], work=[-20, -30, -40])
    columns = {"other_locations": ["shops", "trains"], "work": "work"}
    inputs = inputs_of({"mobility": {"file": file, "columns": columns}})
    found = inputs.mobility()[["home", "work", "other_locations"]]
    np.testing.assert_allclose(found, [[1, 0.8, 0.7], [1, 0.7, 0.65], [1, 0.6, 0.6]])
    assert "mobility: blanks are filled from the days around them: 2021-01-02." in inputs.notices
    assert "none for home" in list(inputs.notices)[-1]


@pytest.mark.parametrize(
    ("work", "keys"),
    [([80, 60], {"baseline": 100}), ([0.8, 0.6], {"baseline": 1}), ([-0.2, -0.4], {"scale": 100})],
)
def test_mobility_in_other_units_is_refused_until_they_are_given(inputs_of, work, keys):
    source = {"file": table(work=work), "columns": {"work": "work"}}
    with pytest.raises(InputError, match=next(iter(keys))):
        inputs_of({"mobility": source}).mobility()
    found = inputs_of({"mobility": source | keys}).mobility()
    assert found["work"].tolist() == pytest.approx([0.8, 0.6])


def test_weekly_tests_become_a_daily_rate_per_person(inputs_of):
    inputs = inputs_of(PEOPLE | {"tests": {"file": table("7D", tests=[1190, 2380, 119])}})
    np.testing.assert_allclose(inputs.tests_per_person(), np.repeat([0.01, 0.02, 0.001], 7))


def doses_of(inputs_of, **source):
    inputs = inputs_of(PEOPLE | {"doses": source})
    return inputs.doses(), "\n".join(inputs.notices)


def test_doses_by_age_are_the_same_in_rows_and_in_columns(inputs_of):
    wide = table(young=[60, 120], old=[50, 0])
    long = wide.rename(columns={"young": "12-17", "old": "60+"}).melt("date", None, "age", "doses")
    in_rows, _ = doses_of(inputs_of, file=long, age="age")
    in_columns, _ = doses_of(inputs_of, file=wide, ages={"12-17": ["young"], "60+": ["old"]})
    assert in_rows.equals(in_columns)
    by_age = in_rows["doses"].sel(dose=1).sum("date").to_series()
    assert by_age[by_age > 0].to_dict() == pytest.approx(
        {10: 90, 15: 90, 60: 10, 65: 10, 70: 10, 75: 20}
    )


def test_doses_without_an_age_go_to_the_eligible(inputs_of):
    file = table(doses=[2000, 700])
    even, notices = doses_of(inputs_of, file=file, min_age=60)
    assert even["doses"].sum(["date", "dose"]).values[-5:] == pytest.approx(
        [0, 540, 540, 540, 1080]
    )
    assert "100% have no recorded age" in notices
    ordered, _ = doses_of(inputs_of, file=file, order="oldest_first")
    assert ordered["doses"].sum(["date", "dose"]).values[-3:] == pytest.approx([0, 900, 1800])


def test_a_second_dose_goes_only_to_those_who_had_the_first(inputs_of):
    file = table(first=[1000, 0], second=[0, 600])
    found, _ = doses_of(
        inputs_of, file=file, columns={1: "first", 2: "second"}, order="oldest_first"
    )
    assert found["doses"].sel(age=75).sum("date").values == pytest.approx([1000, 600, 0])


@pytest.mark.parametrize(
    ("file", "keys"),
    [
        (table(doses=[100, 80, -30, 50]), {}),
        (table(doses=[100, 180, 150, 200]), {"cumulative": True}),
        (table("7D", doses=[100, 80, -30, 50]), {"dated": "start"}),
        (table("MS", doses=[100, 130, -30]), {}),
        (table(doses=[100, 80, NAN, 20]), {}),
    ],
)
def test_corrections_and_gaps_keep_the_total_of_doses(inputs_of, file, keys):
    found, notices = doses_of(inputs_of, file=file, **keys)
    assert float(found["doses"].sum()) == pytest.approx(200)
    assert float(found["doses"].min()) >= 0
    assert "taken off earlier doses" in notices or "count as none" in notices


def test_doses_of_no_named_brand_are_kept_as_other(inputs_of):
    found, _ = doses_of(inputs_of, file=table(doses=[100], pf=[70]), brands={"BNT162b2": ["pf"]})
    assert found["brand_doses"].sum(["date", "dose"]).to_series().to_dict() == {
        "BNT162b2": 70,
        "other": 30,
    }


@pytest.fixture
def share_of(inputs_of):
    def make(source, clades):
        target = {"data": "variants", "clades": clades, "likelihood": "binomial"}
        inputs = inputs_of({"variants": source}, targets={"wild_share": target})
        seen = observe(inputs, "wild_share", "share")
        return list(zip(seen.values, seen.trials, strict=True))

    return make


def sequences(*rows):
    return {"file": pd.DataFrame(rows, columns=["date", "clade", "count", "total"])}


def test_a_clade_is_one_however_spelt_none_if_unlisted_and_unknown_if_blank(share_of):
    source = sequences(
        ("2021-01-07", "Alpha", 9, 10),
        ("2021-01-14", "DELTA", 5, 20),
        ("2021-01-21", "Delta", NAN, 30),
        ("2021-01-28", "delta ", 35, 40),
    )
    assert share_of(source, ["Delta"]) == [(0, 10), (5, 20), (35, 40)]
    assert share_of(source, ["Alpha", "Delta"]) == [(9, 10), (5, 20), (35, 40)]


def test_a_lineage_is_not_taken_for_its_relatives(share_of):
    counts = {"BA.1": 1, "BA.1.1": 2, "BA.11": 4, "BA.2": 8}
    source = sequences(*(("2021-01-07", clade, count, 20) for clade, count in counts.items()))
    assert share_of(source, ["BA.1.1", "BA.2"]) == [(10, 20)]
    with pytest.raises(InputError, match=r"'BA' could be BA\.1 or BA\.11"):
        share_of(source, ["BA"])


def test_a_count_above_its_total_is_refused(share_of):
    with pytest.raises(InputError, match="on 2021-01-07 a count is negative or above its total"):
        share_of(sequences(("2021-01-07", "Delta", 11, 10)), ["Delta"])


def test_covariants_own_files_are_read_by_country(share_of, tmp_path):
    (tmp_path / "covariants").mkdir()
    for clade, counts in {"21I.Delta": [1, 2], "21J.Delta": [3, 10]}.items():
        lists = {"week": ["2021-01-04", "2021-01-18"], "total_sequences": [10, 20]}
        both = {"Malta": lists | {"cluster_sequences": [0, 0]}}
        both["Malaysia"] = lists | {"cluster_sequences": counts}
        (tmp_path / "covariants" / f"{clade}_data.json").write_text(json.dumps(both))
    assert share_of("covariants", ["21I", "21J"]) == [(4, 10), (12, 20)]
