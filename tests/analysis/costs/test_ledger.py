import numpy as np
import pytest
from scipy.integrate import quad

from autumn_my.analysis.costs.figures import Figures, currency_notices, figures_for
from autumn_my.analysis.costs.ledger import idle_keys, ledger_for, weighted
from autumn_my.config.loading import load_study
from autumn_my.config.scenario import Scenario
from autumn_my.errors import InputError

DAYS = 1500
EACH_DAY = {"doses": 1000, "tests": 300, "treatments": 7, "notifications": 50, "deaths": 3}
EACH_DAY |= {"hospital_occupancy": 30, "icu_occupancy": 10, "measures_active": 1, "infections": 200}
RUN = {name: np.full(DAYS, float(daily)) for name, daily in EACH_DAY.items()}
RUN["daily_deaths_by_age"] = np.tile(np.eye(16)[4] + 2 * np.eye(16)[15], (DAYS, 1))
LIFE = {"life_expectancy": {0: 50, 60: 8}}


def ledger(counted=slice(10, 20), **values):
    return ledger_for(Figures("MYR", values, {}), counted, DAYS, 1e6, RUN)


def test_each_price_is_charged_on_its_own_quantity():
    prices = {"dose": 2, "test": 3, "treatment": 5, "case": 7, "ward_day": 11, "icu_day": 13}
    found = ledger(**prices, death=17, measures_day_per_person=0.5)
    daily = {"doses": 2000, "tests": 900, "treatments": 35, "cases": 350, "ward_days": 220}
    daily |= {"icu_days": 130, "deaths": 51, "measures": 500_000}
    assert {name: weighted(part, RUN) / 10 for name, part in found.parts.items()} == daily
    assert weighted(found.cost, RUN) == 10 * sum(daily.values())


def test_dalys_are_years_lost_and_years_lived_with_illness():
    illness = {"illness_weight": 0.05, "illness_days": 7, "ward_weight": 0.1, "icu_weight": 0.6}
    found = ledger(**LIFE, **illness, lasting_share=0.1, lasting_weight=0.2, lasting_days=100)
    assert weighted(found.life_years, RUN) == 10 * (50 + 2 * 8)
    days_lost = 200 * (0.35 + 2) + 20 * 0.1 + 10 * 0.6
    assert weighted(found.dalys, RUN) == pytest.approx(660 + 10 * days_lost / 365.25)


def test_money_and_health_are_discounted_to_the_first_day_at_their_own_rates():
    found = ledger(slice(30, 1491), **LIFE, dose=1, cost_discount=0.05, health_discount=0.03)

    def geometric(rate):
        return (1 - (1 + rate) ** -4) / (1 - (1 + rate) ** (-1 / 365.25))

    assert weighted(found.cost, RUN) == pytest.approx(1000 * geometric(0.05))
    young, old = (quad(lambda year: 1.03**-year, 0, left)[0] for left in (50, 8))
    assert weighted(found.life_years, RUN) == pytest.approx((young + 2 * old) * geometric(0.03))


def test_figures_that_a_model_cannot_use_are_named():
    figures = Figures("MYR", {"dose": 1, "icu_day": 1, "cost_discount": 0.03, **LIFE}, {})
    found = ledger_for(figures, slice(0, 5), DAYS, 1, ["doses"])
    assert (found.outputs, idle_keys(figures, found)) == (("doses",), ["icu_day", *LIFE])


def figures(*blocks, study="paper", **changes):
    chosen = [Scenario(name=f"s{place}", costs=block) for place, block in enumerate(blocks)]
    return figures_for(load_study(study, overrides=changes), chosen)


def test_a_study_without_the_block_falls_back_on_the_optimisers_figures_when_asked():
    prices = {"hospital_day": 100, "icu_day": 400}
    changes = {"costs": None, "optimise.costs": prices, "optimise.next_dose_after": 21}
    assert figures(**changes) is None
    found = figures({"case": 9}, **changes)
    assert found.values.pop("life_expectancy")[75] == 8.1
    assert found == ("MYR", {"dose": 77.35 / 2, "case": 9, "ward_day": 100, "icu_day": 500}, {})
    assert figures({}, study="seirv").values == {"dose": 77.35, "case": 846.10}


def test_a_replaced_figure_loses_its_source_and_prices_stay_in_their_currency():
    assert "Waseel" in figures().sources["dose"]
    assert "dose" in figures({"dose": 5}).assumed
    assert "dose" in figures(**{"costs.dose": "5"}).assumed
    dollars = figures({"currency": "USD", "dose": [20, "A tender"]})
    assert dollars.values.keys() & {"dose", "case", "willingness_to_pay"} == {"dose"}
    assert (dollars.sources["dose"], dollars.values["icu_weight"]) == ("A tender", 0.655)


@pytest.mark.parametrize(
    ("blocks", "changes", "message"),
    [
        ([{"dose": 1}, {"dose": 2}], {}, "costs.dose: differs from that of 's0'"),
        ([{"dose": 1}], {"costs": None, "optimise.costs": None}, "prices need a unit"),
        ([], {"costs.lasting_days": None}, "Add lasting_days"),
        ([], {"costs.cost_discount": "3"}, "write 3% or 0.03"),
        ([], {"costs.dose": "[1, 2]"}, "with its source in quotes"),
        ([], {"costs.dose": "[-1, A tender]"}, "at least 0"),
        ([], {"costs.life_expectancy": "{60: 20}"}, "give one for age 0"),
        ([], {"costs.doses": "5"}, "Did you mean 'dose'"),
    ],
)
def test_unusable_figures_are_refused_with_the_cure(blocks, changes, message):
    with pytest.raises(InputError, match=message):
        figures(*blocks, **changes)


def test_inherited_prices_under_a_new_currency_are_named(tmp_path):
    (tmp_path / "ours.yml").write_text(
        "extends: overview\ncosts: {currency: MYR, dose: 1, case: 2, test: 3}"
    )
    (path := tmp_path / "dollars.yml").write_text("extends: ours\ncosts: {currency: USD, dose: 1}")
    (told,) = (
        each
        for each in currency_notices(load_study(path, overrides={"costs.test": "4"}), [])
        if "not converted" in each
    )
    assert told.startswith(f"{path}, line 2: costs.currency: is USD, but")
    named = set(told.partition("converted: ")[2].partition(".")[0].split(", "))
    assert named & {"dose", "case", "test", "life_expectancy"} == {"case"}
    assert list(currency_notices(load_study(tmp_path / "ours.yml"), [])) == []
