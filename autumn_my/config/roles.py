"""What each key of a study decides, and so whether a stored fit survives a change to it."""

from typing import Any

from autumn_my.config.blocks.targets import BREAKDOWNS

AGE_MODEL = (
    *("disease", "strains", "mixing", "response", "seasonality", "vaccination", "walks"),
    *("age_curves", "seasons"),
)
MODEL = ("model", "region", "start", "cutoff", *AGE_MODEL, "seirv")
"""These give a parameter its meaning, so a change refuses a posterior."""
EVIDENCE = ("data", "targets", "parameters")
"""A change gets a notice, unless it is to one of the DRIVERS."""
REPORTING = (
    "end",
    "icu_capacity",
    "outputs",
    "age_groups",
    "scenarios",
    "comparison",
    "sensitivity",
    "optimise",
)
"""What is asked of a fit. These are free to change."""
ADDITIONS = ("costs", "hub")
"""These add results and change no other, so even an earlier release's fit takes today's."""
ASIDE = ("name", "title", "notes", "places", "downloads", "calibration", "forecast", "hindcast")
"""These reach no number that is made from a posterior."""

DRIVERS = ("population", "contacts", "mobility", "tests", "doses", "coverage", "fully_vaccinated")
"""The inputs that the model runs on, which are part of it."""
LEFT_OUT = "left out"
"""In place of the checksum of an optional driver that was not there."""
OBSERVED = (
    *("cases", "deaths", "recoveries", "icu", "icu_capacity", "hospital", "active"),
    *("admissions", "variants", *BREAKDOWNS),
)
"""The inputs that the model is only held against."""

_SEIRV_POLICY = ("trapezoid", "costs")
_CITATIONS = ("title", "source")


def model_of(settings: dict[str, Any]) -> dict[str, Any]:
    """A key without a role counts as the model: a needless refusal is the lesser fault."""
    model = _without(settings, (*EVIDENCE, *REPORTING, *ADDITIONS, *ASIDE))
    vaccination = settings.get("vaccination", {})
    vaccines = {brand: _uncited(each) for brand, each in vaccination.get("vaccines", {}).items()}
    return (
        model
        | beds_of(settings)
        | {
            "vaccination": vaccination | {"vaccines": vaccines},
            "seirv": _without(settings.get("seirv", {}), _SEIRV_POLICY),
            "data": {name: settings.get("data", {}).get(name) for name in DRIVERS},
            "the order of the strains": list(settings.get("strains", {})),
            "the order of the strata": list(vaccination.get("strata", {})),
        }
    )


def beds_of(settings: dict[str, Any]) -> dict[str, Any]:
    """ICU beds are part of the model only where people die for want of one."""
    if settings.get("disease", {}).get("overflow_death") is None:
        return {"icu_capacity": None, "data.icu_capacity": None}
    source = settings.get("data", {}).get("icu_capacity")
    return {"icu_capacity": settings.get("icu_capacity"), "data.icu_capacity": source}


def evidence_of(settings: dict[str, Any], skipped: list[str]) -> dict[str, Any]:
    """The targets with their data, and the parameters but those that are `skipped`."""
    targets = settings.get("targets", {})
    return {
        "parameters": _without(settings.get("parameters", {}), tuple(skipped)),
        "targets": targets,
        "data": {each["data"]: settings["data"].get(each["data"]) for each in targets.values()},
    }


def numbers_of(settings: dict[str, Any]) -> dict[str, Any]:
    """All that can reach a number that is made from a posterior."""
    whole = {key: settings.get(key) for key in ("seirv", *EVIDENCE, *REPORTING)}
    return model_of(settings) | whole


def _without(block: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: value for key, value in block.items() if key not in keys}


def _uncited(block: dict[str, Any]) -> dict[str, Any]:
    """A vaccine, or its effects in a stratum or against a strain, without the words."""
    inner = {
        key: {name: _uncited(each) for name, each in block[key].items()}
        for key in ("effects", "strains")
        if key in block
    }
    return _without(block, _CITATIONS) | inner
