"""Totals among the rows of each method's counts."""

import pytest

from autumn_my.errors import InputError

COUNTS = """group,age_group,population,cases
unvaccinated,18-59,500000,50
full,18-59,500000,10
unvaccinated,60+,10000,100
full,60+,190000,380
"""
TOTALS = "unvaccinated,{0},510000,150\nfull,{0},690000,390\n"


@pytest.mark.parametrize("label", ["All ages", "18+", "Total", "ZZ", ""])
def test_screening_leaves_out_all_ages(estimate, label):
    full = estimate("screening", COUNTS + TOTALS.format(label)).loc["full"]
    assert (full["ve"], full["events"]) == pytest.approx((80, 390))


@pytest.mark.parametrize(
    ("method", "size"), [("screening", "population"), ("rates", "person_days"), ("cohort", "n")]
)
@pytest.mark.parametrize("column", ["age_group", "Landkreis"])
def test_a_total_is_found_in_a_column_that_is_not_adjusted_for(estimate, method, size, column):
    text = (COUNTS + TOTALS.format("ZZ")).replace("population", size).replace("age_group", column)
    full = estimate(method, text, adjust="none", outcome="cases").loc["full"]
    assert (full["events"], full["size"], full["reference_events"]) == (390, 690_000, 150)


def test_everyone_is_no_group(estimate):
    text = "group,population,cases\nunvaccinated,1000,50\nfull,2000,20\nAll,3000,70\n"
    assert estimate("screening", text)["ve"].to_dict() == pytest.approx({"full": 80})


def test_shares_leave_out_all_ages(estimate):
    text = "group,age_group,pcv,ppv,cases\nfull,18-59,50%,80%,100\nfull,60+,50%,80%,60\n"
    full = estimate("screening", text + "full,all ages,50%,80%,160\n").loc["full"]
    assert (full["ve"], full["events"]) == pytest.approx((75, 80))


def test_a_portfolio_leaves_out_all_brands(estimate):
    text = "brand,doses1,doses2,efficacy1,efficacy2\nA,613,613,50,90\nB,387,387,50,70\n"
    found = estimate("portfolio", text + "Overall,1000,1000,10,10\n")
    assert found.loc["full", "ve"] == pytest.approx(0.613 * 90 + 0.387 * 70)


def test_a_doubt_is_settled_by_either_option(estimate):
    rows = [("x", 300, 30), ("a", 200, 20), ("b", 100, 10)]
    text = "group,site,population,cases\n" + "".join(
        f"unvaccinated,{site},{people},{cases}\nfull,{site},{people},{cases}\n"
        for site, people, cases in rows
    )
    with pytest.raises(InputError, match=r"add --totals x\. If not, add --not-totals x"):
        estimate("screening", text)
    assert estimate("screening", text, totals="x").loc["full", "events"] == 30
    assert estimate("screening", text, not_totals="x").loc["full", "events"] == 60


def test_a_nation_beside_only_two_states_is_asked_about(estimate):
    rows = [("Malaysia", 16_000, 400, 80), ("Johor", 2000, 150, 60), ("Kedah", 1000, 75, 30)]
    text = "group,state,population,cases\n" + "".join(
        f"unvaccinated,{state},{people},{others}\nfull,{state},{people},{cases}\n"
        for state, people, others, cases in rows
    )
    with pytest.raises(InputError, match="use the parts alone, add --totals Malaysia"):
        estimate("screening", text)
    assert estimate("screening", text, totals="Malaysia").loc["full", "ve"] == pytest.approx(60)
