"""Given that a key changes nothing, a reason is named only where it is true."""

import numpy as np
import pytest

from autumn_my.analysis.scenarios.no_effect.omissions import written_keys
from autumn_my.analysis.scenarios.no_effect.reasons import Evidence, reason_for
from autumn_my.config.loading import load_scenarios, load_study

GENERAL = "the results are the same without it"
ROUNDS = "rollout: {coverage: 0.5, to: +5 days, repeat_every: %d}"
OVERFLOW = "icu_capacity: 9\ndisease: {overflow_death: 0}"


@pytest.mark.parametrize(
    ("text", "key", "beds", "reason"),
    [
        ("mobility: {work: 0.5}", "mobility.work", 0, "present value"),
        ("mobility: {work: 0.5}\ncontacts: {level: 0}", "mobility.work", 0, GENERAL),
        ("mobility: {return: 1, work: {return: 1}}", "mobility.work", 0, GENERAL),
        (ROUNDS % 3000, "rollout.repeat_every", 0, "no later round"),
        (ROUNDS % 10, "rollout.repeat_every", 0, GENERAL),
        ("testing: {times: 2, from: +5 days}", "testing.from", 0, GENERAL),
        ("new_strain: {arrives: +5 days}", "new_strain", 0, GENERAL),
        ("new_strain: {immune_escape: 0.5}", "new_strain.immune_escape", 0, GENERAL),
        ("past_doses: {brand: AZD1222}", "past_doses", 0, GENERAL),
        # Here a third dose is recorded, and protects more than a waned second.
        ("booster_waning_days: 90", "booster_waning_days", 0, GENERAL),
        (OVERFLOW, "icu_capacity", 9, "never run out"),
        (OVERFLOW, "icu_capacity", 0.5, GENERAL),
        (OVERFLOW, "disease.overflow_death", 0.5, GENERAL),
    ],
)
def test_a_reason_has_evidence_or_is_the_general_one(tmp_path, text, key, beds, reason):
    study = load_study("malaysia")
    (path := tmp_path / "a.yml").write_text(text)
    scenario = load_scenarios(study, [path])[1]
    outputs = ("icu_occupancy", "vaccinated_share", "recovered_share")
    run = dict.fromkeys(outputs, np.ones((1, study.day(study.end))))
    (written,) = (each for each in written_keys(study, scenario) if each.key == key)
    assert reason in reason_for(written, Evidence(study, scenario, {}, [run], beds))
