"""What a reader must be told before any number."""

from collections.abc import Iterator

from autumn_my.results.files import store
from autumn_my.results.report.blocks import Text
from autumn_my.results.report.folder import Results


def banners(results: Results) -> Iterator[Text]:
    sources = [*results.attributes.values(), results.policy or {}]
    for warning in dict.fromkeys(each["warning"] for each in sources if each.get("warning")):
        yield Text(f"Treat these results with care. {warning}", "alarm")
    has_priors = any(
        isinstance(each, dict) for each in results.study.get("parameters", {}).values()
    )
    if has_priors and results.attributes.get("scenarios", {}).get("fitted") == 0:
        yield Text(
            "These scenarios were not fitted to data. They are one run, at set values and the "
            "priors' medians. Calibrate the study before relying on them.",
            "alarm",
        )
    yield from _mixtures(results)


def _mixtures(results: Results) -> Iterator[Text]:
    """Commands can share a folder, so its files need not belong together."""
    studies = {f"{stem}.nc": results.study_of(stem) for stem in results.attributes}
    origins = {name: f"{each.get('name')} ({each.get('region')})" for name, each in studies.items()}
    if len(set(origins.values())) > 1:
        listed = "; ".join(f"{name} is from {origin}" for name, origin in origins.items())
        yield Text(f"This folder mixes studies: {listed}.", "caution")
    if results.posterior is not None:
        own = store.fingerprint(results.posterior)
        for stem, attributes in results.attributes.items():
            if attributes.get("posterior_checksum", own) != own:
                yield Text(
                    f"{stem}.nc was made from another fit than the posterior.nc beside it. The fit "
                    "and diagnostics below do not vouch for it: make it again.",
                    "alarm",
                )
