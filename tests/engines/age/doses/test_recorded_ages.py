import pytest

import autumn_my

STUDY = """
extends: overview
data:
  doses: {min_age: 18, period: day, values: {2021-05-01: 5000000, 2021-06-30: 0}}
"""
NO_EPIDEMIC = {"contact_rate": 0, "infectious_seed": 0, "strains.voc.seeding.daily": 0}


def test_doses_recorded_for_adults_leave_the_teenagers_of_their_band_unvaccinated(tmp_path):
    (tmp_path / "study.yml").write_text(STUDY)
    (tmp_path / "teens.yml").write_text("rollout: {coverage: 50%, min_age: 15, max_age: 17}")
    runs = autumn_my.scenarios(
        tmp_path / "study.yml", scenario=tmp_path / "teens.yml", set=NO_EPIDEMIC, workers=1
    )
    doses = runs["doses"].sum(["draw", "date"]).values
    assert doses == pytest.approx([5e6, 5e6 + 0.5 * 0.6 * 2_670_000])
