"""Totals among their own parts, against sums that are worked out here."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.errors import InputError
from autumn_my.inputs.totals.judge import Judge

DAYS = pd.date_range("2021-03-01", periods=28)
STEADY = np.array([100 + 37 * day % 50 for day in range(28)])
JUDGE = Judge((), (), lambda key, label: key, lambda _: None, InputError, lambda _: False)


def counts(*means, seed=0):
    return np.random.default_rng(seed).poisson(np.array(means)[:, None], (len(means), 28))


def long(parts, by="part", value="cases"):
    """A row for each date and label. A label of several columns is a tuple."""
    names = by.split()
    rows = [
        (day, *(label if len(names) > 1 else [label]), own[at])
        for at, day in enumerate(DAYS)
        for label, own in parts.items()
        if at < len(own)
    ]
    return pd.DataFrame(rows, columns=["date", *names, value])


def told(inputs):
    return "\n".join(inputs.notices)


@pytest.fixture
def summed(inputs_of):
    def read(parts, by="part", region="France", **keys):
        source = {"file": long(parts, by), "period": "day", "sum_over": by.split()} | keys
        inputs = inputs_of({"cases": source}, region=region)
        return inputs.series("cases").tolist(), told(inputs)

    return read


A, B, C, D, E = counts(300, 120, 60, 200, 90)


@pytest.mark.parametrize("name", ["0", "Total", "All ages", "Ensemble", "XK9", "", "France"])
def test_a_total_is_left_out_whatever_it_is_called(summed, name):
    found, notices = summed({"a": A, name: A + B + C, "b": B, "c": C})
    assert found == list(A + B + C)
    assert f"whose part is {repr(name) if name else 'blank'}" in notices


def test_sex_0_is_the_total_in_every_department(summed):
    parts = {(dep, sex): STEADY * n for dep in ("01", "02") for sex, n in enumerate((3, 2, 1))}
    assert summed(parts, "dep sexe")[0][:2] == [600, 822]


def test_a_band_that_holds_the_others_is_a_total_by_its_name(summed):
    parts = {"00-59": [100], "00+": [731], "60-79": [200], "80+": [400]}
    found, notices = summed(parts)
    assert found == [700]
    assert "'00+' are totals, and are left out. They are 4.4% more" in notices


@pytest.mark.parametrize(
    ("parts", "total"),
    [
        ({"00_29": 1, "30_59": 2, "00_59": 3, "60+": 30, "60_79": 10, "80+": 20}, 33),
        ({"0-17": 1, "18+": 20, "65+": 5}, 21),
        ({"00+": 100, "15-59": 50, "60+": 20, "unknown": 3}, 100),
        ({"0-130": 9, "0-4": 4, "5-64": 3, "65-130": 2}, 9),
        ({"0-5": 10, "5-15": 20, "15-65": 30}, 60),
    ],
)
def test_each_age_counts_once_in_a_sum(summed, parts, total):
    assert summed({label: [n] for label, n in parts.items()})[0] == [total]


def test_a_total_stands_in_on_the_dates_that_have_no_parts(summed):
    assert summed({"All": [30, 41, 52], "men": [10], "women": [20]})[0] == [30, 41, 52]


def test_a_total_may_be_rounded_or_slightly_larger(summed):
    (unknown,) = counts(9, seed=1)
    assert summed({"x": A + B + C + unknown, "a": A, "b": B, "c": C})[0] == list(A + B + C)
    tens = {
        name: np.round(own, -1) for name, own in {"x": A + B + C, "a": A, "b": B, "c": C}.items()
    }
    assert summed(tens)[0] == list(tens["a"] + tens["b"] + tens["c"])
    suppressed = np.where(C < 60, np.nan, C)
    found, _ = summed({"x": A + B + C, "a": A, "b": B, "c": suppressed})
    assert found == list(A + B + C)


LATE = np.arange(28) >= 14


@pytest.mark.parametrize("name", ["Total", "France"])
@pytest.mark.parametrize("is_cumulative", [False, True])
@pytest.mark.parametrize(
    "parts",
    [
        {"a": A, "b": np.where(LATE, B, np.nan), "c": np.where(LATE, C, np.nan)},
        {"a": A * LATE, "b": B * LATE, "c": C * LATE},
        {"a": np.where(LATE, A, np.nan), "b": np.where(LATE, B + C, np.nan)},
        {"b": B, "c": C},
        {"a": A, "b": B, "c": C, "nurses": E, "old": A + C // 2},
    ],
)
def test_a_total_is_used_if_its_parts_do_not_add_up_to_it(summed, parts, name, is_cumulative):
    parts = parts | {name: A + B + C}
    if is_cumulative:
        parts = {label: pd.Series(own).cumsum().to_numpy() for label, own in parts.items()}
    found, notices = summed(parts, cumulative=is_cumulative)
    assert found == list(A + B + C)[is_cumulative:]
    assert f'used in their place. If they are no totals, set `not_totals: ["{name}"]`' in notices
    assert "lacks" not in notices


def test_parts_stand_in_where_a_total_that_is_used_has_stopped(summed):
    whole = (A + B + C) * (np.arange(28) < 26)
    found, _ = summed({"Total": whole, "a": A, "b": (B + C) * LATE})
    assert found == list(A + B + C)


def test_a_total_below_one_of_its_parts_is_asked_about(summed):
    parts = {"All": C, "a": A, "b": B}
    with pytest.raises(InputError, match="'All' look like totals") as error:
        summed(parts)
    alone, _, added = map(yaml.safe_load, re.findall("`(.*?)`", str(error.value)))
    assert summed(parts, **alone)[0] == list(A + B)
    assert summed(parts, **added)[0] == list(A + B + C)


def test_a_province_named_as_its_country_is_a_total_only_by_its_numbers(summed):
    def read(own, **keys):
        return summed({"Guatemala": own, "d": D, "b": B, "c": C}, region="Guatemala", **keys)

    assert read(A) == (list(A + B + C + D), "")
    found, notices = read(B + C + D)
    assert (found, 'not_totals: ["Guatemala"]' in notices) == (list(B + C + D), True)
    with pytest.raises(InputError, match="'Guatemala' may be totals"):
        read(A + D)
    assert read(A + D, not_totals="Guatemala")[0] == list(A + B + C + 2 * D)
    assert read(A + D, totals="Guatemala")[0] == list(A + D)


def test_a_large_part_that_stays_just_above_the_others_is_asked_about(summed):
    a, b, near, unknown = counts(10_000, 20_000, 30_700, 700, seed=5)
    with pytest.raises(InputError, match="'x' may be totals"):
        summed({"x": near, "a": a, "b": b})
    assert summed({"x": a + b + unknown, "a": a, "b": b})[0] == list(a + b)


def test_a_running_total_that_rises_less_than_the_others_is_a_part(summed):
    slow, a, b = counts(1, 8, 4, seed=6)
    parts = {"x": 67_000 + slow.cumsum(), "a": 45_000 + a.cumsum(), "b": 20_000 + b.cumsum()}
    assert summed(parts, cumulative=True) == (list(slow + a + b)[1:], "")


@pytest.mark.parametrize("is_shuffled", [False, True])
@pytest.mark.parametrize("has_nation", [False, True])
def test_subtotals_nested_in_one_column_are_left_out(summed, has_nation, is_shuffled):
    parts = {"north": A + B, "a": A, "b": B, "south": C + D + E, "c": C, "d": D, "e": E}
    parts |= {"z": A + B + C + D + E} if has_nation else {}
    parts = dict(sorted(parts.items())) if is_shuffled else parts
    assert summed(parts)[0] == list(A + B + C + D + E)


def test_a_region_of_one_city_counts_once(summed):
    parts = {"z": A + B + C, "north": A + B, "a": A, "b": B, "capital region": C, "capital": C}
    assert summed(parts)[0] == list(A + B + C)


def test_a_hierarchy_that_cannot_be_untangled_is_read_from_its_total(summed):
    shares = {"a": 11, "b": 29, "c": 17, "d": 43, "n": 28, "s": 72, "z": 100}
    found, notices = summed({label: STEADY * n for label, n in shares.items()})
    assert found == list(STEADY * 100)
    assert "only the totals are used" in notices


def test_totals_in_several_columns_at_once(summed):
    cells = {("n", "m"): A, ("n", "f"): B, ("s", "m"): C, ("s", "f"): D}
    parts = {
        (area, sex): sum(
            own for (a, s), own in cells.items() if area in (a, "x") and sex in (s, "y")
        )
        for area, sex in product("xns", "ymf")
    }
    assert summed(parts, "area sex")[0] == list(A + B + C + D)


def test_a_hierarchy_across_columns(summed):
    parts = {("", ""): A + B + C + D + E, ("n", ""): A + B, ("n", "a"): A, ("n", "b"): B}
    parts |= {("s", ""): C + D, ("s", "c"): C, ("s", "d"): D, ("island", "Total"): E}
    assert summed(parts, "state district")[0] == list(A + B + C + D + E)


def test_tiny_counts_that_always_add_up_are_a_total(summed):
    a, b, c = counts(0.8, 0.5, 0.3)
    assert summed({"x": a + b + c, "a": a, "b": b, "c": c})[0] == list(a + b + c)


@pytest.mark.parametrize(
    "parts",
    [
        {"a": A, "b": A},
        {"a": A, "b": A, "c": A * 0},
        {"a": A, "b": A, "c": A},
        {"a": [3], "b": [2], "c": [1]},
        {"a": [0, 0], "b": [0, 0], "c": [0, 0]},
        {"a": np.append(B[0] + C[0], A[1:]), "b": B, "c": C},
        {"capital": counts(180, seed=2)[0], "b": B, "c": C},
        {"Mexico": B, "a": A, "d": D},
        {str(n): STEADY * n for n in range(1, 8)},
    ],
)
def test_parts_that_only_resemble_totals_are_kept(summed, parts):
    found, notices = summed(parts, region="Mexico")
    assert (found, notices) == (list(np.sum(list(parts.values()), axis=0)), "")


def test_running_totals_that_stay_close_are_no_total_unless_their_steps_agree(summed):
    large, unknown = counts(180, 3, seed=4)
    parts = {"a": 9000 + B.cumsum(), "b": 5000 + C.cumsum()}
    with pytest.raises(InputError, match="'x' may be totals"):
        summed(parts | {"x": 14_400 + large.cumsum()}, cumulative=True)
    total = 14_400 + (B + C + unknown).cumsum()
    assert summed(parts | {"x": total}, cumulative=True)[0] == list(B + C)[1:]


@pytest.mark.parametrize("spelling", ["ZED.", "Z\0ed", "?"])
def test_a_total_that_is_mistyped_once_is_still_left_out(inputs_of, spelling):
    table = long({"Zed": A + B, "a": A, "b": B})
    table.loc[0, "part"] = spelling
    source = {"file": table, "duplicates": "sum"}
    assert inputs_of({"cases": source}).series("cases").tolist() == list(A + B)


def test_namesakes_that_come_close_to_a_sum_by_chance_are_kept(summed):
    parts = {("x", "Lake"): A + B + 5, ("y", "Lake"): A, ("z", "Lake"): B}
    parts |= {("x", "Hill"): C, ("y", "Hill"): D, ("x", "Bay"): E, ("z", "Bay"): 3 * D}
    assert summed(parts, "state county")[0] == list(sum(parts.values()))


@pytest.mark.parametrize("has_total", [False, True])
def test_a_table_without_rows_of_zero(inputs_of, has_total):
    random = np.random.default_rng(0)
    means = {"capital": 3.0} | {f"{letter}ton": 0.1 for letter in "abcdefghijklmnopqrstuvwx"}
    parts = {
        (area, f"{n}x"): random.poisson(mean, 3) for area, mean in means.items() for n in range(60)
    }
    wanted = list(sum(parts.values()))
    totals = {("q", f"{n}x"): sum(parts[area, f"{n}x"] for area in means) for n in range(60)}
    table = long(parts | (totals if has_total else {}), "area trade").query("cases > 0")
    source = {"file": table, "sum_over": ["area", "trade"]}
    assert inputs_of({"cases": source}).series("cases").tolist() == wanted


def test_a_blank_part_is_named_readably(summed):
    found, notices = summed({"01": STEADY, "02": STEADY, "": [3]}, "dep")
    assert found[:2] == [203, 274]
    assert "the sum lacks (no dep): 27 dates" in notices


def test_one_row_of_large_counts_is_asked_about_and_both_cures_work(summed):
    parts = {"x": [347], "a": [215], "b": [132]}
    with pytest.raises(InputError, match="'x' may be totals of 'a', 'b'") as error:
        summed(parts)
    cures = map(yaml.safe_load, re.findall("`(.*?)`", str(error.value)))
    assert [summed(parts, **cure)[0] for cure in cures] == [[347], [694]]


def test_the_study_can_say_that_a_part_is_no_total(summed):
    assert summed({"x": A + B, "a": A, "b": B}, not_totals="x")[0] == list(2 * (A + B))
    assert summed({"All": A, "b": B}, not_totals="all")[0] == list(A + B)


@pytest.mark.parametrize("has_labels", [False, True])
def test_summed_duplicates_leave_out_the_nation(inputs_of, has_labels):
    table = long({"Malaysia": STEADY * 10, "Johor": STEADY * 4, "Perak": STEADY * 6}, "state")
    table = table if has_labels else table.drop(columns="state")
    source = {"file": table.assign(tests=range(len(table))), "duplicates": "sum"}
    assert inputs_of({"cases": source}).series("cases").tolist()[:2] == [1000, 1370]


def test_the_first_cure_for_repeated_dates_counts_nobody_twice(inputs_of):
    source = {"file": long({"Malaysia": A + B, "Johor": A, "Perak": B}, "state")}
    with pytest.raises(InputError, match="The rows differ in state") as error:
        inputs_of({"cases": source}).series("cases")
    cure = yaml.safe_load(re.findall("`(.*?)`", str(error.value))[0])
    assert inputs_of({"cases": source | cure}).series("cases").tolist() == list(A + B)


def test_a_total_among_added_columns(inputs_of):
    table = pd.DataFrame({"date": DAYS, "a": A, "b": B, "both": A + B, "total": D})

    def read(*names):
        return inputs_of({"cases": {"file": table, "column": list(names)}}).series("cases").tolist()

    assert read("a", "b", "both") == list(A + B)
    assert read("total", "b") == list(D + B)


PEOPLE = {"values": {"0+": 1_000_000}}


@pytest.mark.parametrize("name", ["00+", "Alle", "XX", "0-99"])
def test_counts_by_age_lose_their_total_and_their_unknown(inputs_of, name):
    table = long({name: A + B + C + D, "0-14": A, "15-64": B, "65+": C, "unk": D}, "age")
    inputs = inputs_of({"cases_by_age": {"file": table}})
    found = inputs.breakdown("cases_by_age")
    assert found.to_dict("list") == {"0-14": list(A), "15-64": list(B), "65+": list(C)}
    assert f"{D.sum() / (A + B + C + D).sum():.1%} are of unknown age" in told(inputs)


def test_bands_named_by_their_last_age_with_0_for_all(inputs_of):
    table = long({"0": A + B + C + D, "09": A, "19": B, "29": C, "30": D}, "age")
    found = inputs_of({"cases_by_age": {"file": table}}).breakdown("cases_by_age")
    assert found.iloc[0].to_dict() == {"0-9": A[0], "10-19": B[0], "20-29": C[0], "30+": D[0]}


def test_doses_by_age_and_sex_count_once(inputs_of):
    ages = {"12+": A + B, "12-59": A, "60+": B}
    parts = {(age, sex): own * n for age, own in ages.items() for sex, n in enumerate((3, 2, 1))}
    source = {"file": long(parts, "age sex", "doses"), "age": "age", "sum_over": "sex"}
    doses = inputs_of({"doses": source, "population": PEOPLE}).doses()["doses"]
    assert float(doses.sum()) == pytest.approx(3 * (A + B).sum())
    assert float(doses.sel(age=slice(60, None)).sum()) == pytest.approx(3 * B.sum())


def test_a_population_loses_its_totals_of_sex_and_age(inputs_of):
    ages = {"0-39": (5123, 4987), "40-79": (3011, 3204), "80+": (207, 391), "0+": (8341, 8582)}
    rows = [(age, *own) for age, (m, f) in ages.items() for own in [(1, m), (2, f), (9, m + f)]]
    source = {"file": pd.DataFrame(rows, columns=["age", "sex", "population"]), "sum_over": "sex"}
    people = inputs_of({"population": source}, region="Town").population()
    assert (people.sum(), people[80]) == pytest.approx((16_923, 598))


def test_a_clade_that_holds_others_counts_once_in_the_total(inputs_of):
    table = long({"Delta": A + B, "21I": A, "21J": B, "Beta": C}, "clade", "n")
    source = {"file": table, "columns": {"clade": "clade", "count": "n"}}
    shares = inputs_of({"variants": source}).shares("variants")
    assert shares["total"].tolist() == list(A + B + C)
    assert shares["Delta"].tolist() == list(A + B)


MEANS = st.lists(st.floats(2, 5000), min_size=2, max_size=12)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(MEANS, st.integers(0, 1000), st.booleans())
def test_any_total_is_found_and_nothing_else(means, seed, is_cumulative):
    parts = counts(*means, seed=seed).T
    parts = parts.cumsum(axis=0) if is_cumulative else parts
    table = pd.DataFrame(parts, columns=[f"p{at}x" for at in range(len(means))], dtype=float)
    assert JUDGE.find(table) == {}
    table.insert(seed % len(means), "q", table.sum(axis=1))
    assert {label: each.reason for label, each in JUDGE.find(table).items()} == {"q": "numbers"}
