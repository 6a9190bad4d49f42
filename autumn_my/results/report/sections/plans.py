"""Optimised roll-outs: weekly doses by age, or the SEIRV model's cheapest trapezoid."""

from collections.abc import Iterator
from typing import Any

from autumn_my.results.files.plan import MEASURES
from autumn_my.results.report.blocks import Block, Cell, Table, Text, interval
from autumn_my.results.report.drawing import written_picture
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import count, label, number

_STRATEGIES = {
    "plan": "Optimised plan",
    "no_rollout": "No roll-out",
    "actual": "Real roll-out",
    "none": "No vaccination",
}


def blocks(results: Results) -> Iterator[Block]:
    if "plan" in results.attributes:
        title = results.attributes["plan"]["title"]
        yield Text(f"{title}, beside simple rules with the same supply.", "lead")
        yield strategies(results)
        yield from written_picture(results, "plan.png", "The plan. It is in plan.csv and plan.yml.")
    if results.policy is not None:
        yield trapezoid(results.policy)
        yield from written_picture(results, "policy.png", "The cheapest roll-out, and its effect.")


def strategies(results: Results) -> Table:
    needed = ("strategy", "measure", "mean", "lower", "upper", "units")
    table, attributes = results.table("plan_comparison.csv", *needed), results.attributes["plan"]
    names = list(table["strategy"].unique())
    columns = {"Strategy": [Cell(_STRATEGIES.get(name, label(name))) for name in names]}
    for measure, rows in table.groupby("measure", sort=False):
        heading = MEASURES.get(str(measure), label(str(measure)))
        heading += f" ({rows['units'].iloc[0]})" * (measure == "cost")
        levels = rows.set_index("strategy").loc[names, ["mean", "lower", "upper"]].to_numpy()
        columns[heading] = [interval(mean, low, high, _fine) for mean, low, high in levels]
    rows = list(zip(*columns.values(), strict=True))
    return Table("Strategies compared", list(columns), rows, attributes["description"])


def _fine(value: float) -> str:
    """Good strategies differ by little, which three digits would hide."""
    return count(value) if abs(value) < 1000 or abs(value) >= 1e6 else number(value, digits=4)


def trapezoid(policy: dict[str, Any]) -> Table:
    def cell(plan: dict[str, Any], name: str) -> Cell:
        lower, upper = plan.get(f"{name}_interval", (0, 0))
        return interval(plan[name], lower, upper, count)

    plans = {"Cheapest trapezoid": policy}
    plans |= {_STRATEGIES.get(name, name): plan for name, plan in policy["compared_with"].items()}
    measures = ("people_vaccinated", "cases", "cost")
    rows = [[Cell(name), *(cell(plan, each) for each in measures)] for name, plan in plans.items()]
    currency, delay = policy["currency"], policy["mean_cost_of_delay"]
    note = "No vaccination is cheapest at these prices."
    if policy["theta"] is not None:
        daily = count(policy["plateau_people_per_day"])
        note = f"At its plateau it vaccinates {daily} people a day (θ = {policy['theta']:.3f})."
    if delay is not None:
        note += f" Each day's delay in reaching the plateau costs {count(delay)} {currency}."
    note += f" The form of waning is '{policy['waning']}'."
    header = ["Roll-out", "People vaccinated", "Cases", f"Cost ({currency})"]
    return Table("The cheapest roll-out", header, rows, note)
