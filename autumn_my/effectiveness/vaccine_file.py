"""Estimates as a vaccine file, with their intervals as priors."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from autumn_my.config.blocks.vaccines import OUTCOMES, Effects, StratumEffects
from autumn_my.config.loading import load_vaccine
from autumn_my.config.lookup import shipped_root, yaml_files
from autumn_my.effectiveness.reading.exposure import brand_name
from autumn_my.errors import InputError
from autumn_my.files import path_from
from autumn_my.progress import log

_STRATA = {"partial": "one_dose", "full": "full", "waned": "waned", "boosted": "boosted"}
# The simulator has one effect on admission, so of the two, the later here wins.
_OUTCOMES = {"hospital": "icu", **{name: name for name in ("infection", *OUTCOMES)}}


class VaccineFile:
    """A brand's name, or a vaccine file: what that holds fills in whatever was not estimated."""

    def __init__(self, given: str, strain: str | None, folder: Path) -> None:
        if strain is not None and not re.fullmatch(r"[A-Za-z]\w*", strain):
            raise InputError(f"--strain {strain}: give a strain as the study names it: omicron.")
        path = Path(given).expanduser()
        is_file = path.suffix.lower() in (".yml", ".yaml")
        self.brand = brand_name(path.stem.removeprefix("vaccine-") if is_file else given)
        self.name = "vaccine-" + re.sub(r"[^\w-]+", "-", self.brand)[:60] + ".yml"
        self.strain = strain
        shipped = {each.stem: each for each in yaml_files(shipped_root() / "params" / "vaccines")}
        self.extends = self.brand if self.brand in shipped else None
        if is_file:
            self.extends = path_from(folder, path).as_posix()
            if self.extends == self.name:
                raise InputError(f"{path}: would be replaced by its own extension. Change --out.")
        base = path if is_file else shipped.get(self.brand)
        self.inherited = load_vaccine(base).effects if base else {}

    def text(self, table: pd.DataFrame, source: str) -> str:
        effects: dict[str, dict[str, Any]] = {}
        for stratum, row in self._rows(table):
            self._enter(effects.setdefault(stratum, {}), stratum, row)
        if not effects:
            raise InputError(
                f"--vaccine {self.brand}: there is no estimate to write. It takes the groups "
                f"{', '.join(_STRATA)} and the outcomes {', '.join(_OUTCOMES)}. Rename yours, or "
                "leave the option out to see what is not estimable."
            )
        self._mention_gaps(effects)
        content = {"extends": self.extends} if self.extends else {}
        content |= {"title": f"{self.brand}, local estimates", "source": source}
        strata = [name for name in _STRATA.values() if name in effects or not self.extends]
        whole = {**content, "effects": {name: effects.get(name, {}) for name in strata}}
        return yaml.safe_dump(whole, sort_keys=False, default_flow_style=None, allow_unicode=True)

    def _rows(self, table: pd.DataFrame) -> Iterator[tuple[str, Any]]:
        """The brand's own estimates, or those of all brands where the data name none such."""
        table = table[(table["since"] == "") & (table["subgroup"] == "")]
        names = table["brand"] + table["booster"]
        is_own = names.str.casefold() == self.brand.casefold()
        if not is_own.any():
            log.warning(f"No estimate is for {self.brand} alone, so it gets those of all brands.")
        chosen = table[is_own if is_own.any() else names == ""]
        # The simulator mixes boosters by the booster's brand, not by that of the first doses.
        if (chosen["booster"] != "").any():
            chosen = chosen[(chosen["status"] != "boosted") | (chosen["booster"] != "")]
        is_lifelong = "waned" not in set(table["status"]) and "waning" not in table
        for outcome in _OUTCOMES:
            for row in chosen[chosen["outcome"] == outcome].itertuples():
                if row.status in _STRATA and math.isfinite(row.ve):
                    yield _STRATA[row.status], row
                    if row.status == "full" and is_lifelong:
                        yield "waned", row

    def _enter(self, block: dict[str, Any], stratum: str, row: Any) -> None:
        """Write an estimate, and null any inherited value that would clash with it or hide it."""
        outcome = _OUTCOMES[row.outcome]
        key = outcome if row.effect == "overall" else f"{outcome}_among_cases"
        inherited = self.inherited.get(stratum, StratumEffects())
        replaced: Effects = inherited
        if self.strain:
            block = block.setdefault("strains", {}).setdefault(self.strain, {})
            replaced = inherited.strains.get(self.strain, Effects())
        else:
            for strain, effects in inherited.strains.items():
                if nulls := _nulls(effects, outcome):
                    block.setdefault("strains", {}).setdefault(strain, {}).update(nulls)
        block |= _nulls(replaced, outcome) | {key: _efficacy(row)}
        earlier = block.pop("source", replaced.source and f"Other values: {replaced.source}")
        block["source"] = f"{key}: {_described(row, stratum)} {earlier}".strip()

    def _mention_gaps(self, effects: dict[str, dict[str, Any]]) -> None:
        if not self.strain and any(each.strains for each in self.inherited.values()):
            log.warning(f"{self.name}: the estimates apply to every strain. --strain names one.")
        blocks = {
            stratum: block["strains"][self.strain] if self.strain else block
            for stratum, block in effects.items()
        }
        lacking = [
            stratum
            for stratum in _STRATA.values()
            if stratum not in self.inherited and "infection" not in blocks.get(stratum, {})
        ]
        if lacking or (self.strain and not self.inherited):
            log.warning(
                f"{self.name}: gives no protection against infection for "
                f"{', '.join(lacking) or 'other strains'}, as that was not estimated. To fill it "
                "in, give --vaccine a shipped brand or a vaccine file."
            )


def _nulls(effects: Effects, outcome: str) -> dict[str, None]:
    return {key: None for key in effects.given() if key.removesuffix("_among_cases") == outcome}


def _efficacy(row: Any) -> float | dict[str, list[float]]:
    """The simulator multiplies risks, so an odds ratio gives way to its risk ratio."""
    prefix = "risk_" if hasattr(row, "risk_ve") else ""
    percents = [getattr(row, prefix + name) for name in ("ve", "lower", "upper")]
    estimate, lower, upper = (round(percent / 100, 6) for percent in percents)
    return {"efficacy": [estimate, lower, upper]} if lower < estimate < upper < 1 else estimate


def _described(row: Any, stratum: str) -> str:
    parts = [f"the estimate against {row.outcome} for '{row.group}'"]
    if stratum == "waned" and row.status == "full":
        parts.append("which includes the waned")
    if row.adjusted_for:
        parts.append(f"adjusted for {row.adjusted_for}")
    elif not hasattr(row, "waning"):
        parts.append("not adjusted")
        log.warning("The vaccine file holds crude estimates, which may be badly confounded.")
    if row.ve < 0:
        log.warning(
            f"The vaccine file holds a negative estimate for '{row.group}', which a study will "
            "take as harm. If it is bias, remove it from the file."
        )
    if hasattr(row, "risk_ve"):
        parts.append(f"as a risk ratio ({row.ve:.1f}% by the odds ratio)")
    return ", ".join(parts) + "."
