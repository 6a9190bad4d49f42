import numpy as np

from autumn_my.analysis.sensitivity.seasons import unseen_traits
from autumn_my.config.study import Study
from autumn_my.engines.onward import drawn_paths


def test_only_the_traits_that_vary_in_unseen_seasons_of_the_outcome_are_inputs():
    dates = {"start": "2021-01-01", "cutoff": "2021-04-11", "end": "2021-10-28"}
    study = Study(region="X", seasons={"every": 100, "sd": {"severity": 0.2}}, **dates)
    draws = drawn_paths(study, 500, 0) | {"season_severity_step_01": np.ones(500)}
    assert not unseen_traits(study, draws, slice(0, 100))
    both = unseen_traits(study, draws, slice(50, 300))
    assert list(both) == ["season_2_severity", "season_3_severity"]
    (coming,) = unseen_traits(study, draws, slice(100, 200)).items()
    assert coming[0] == "coming_season_severity"
    assert (coming[1] == both["season_2_severity"]).all()
    assert 0.9 < coming[1].std() < 1.4
