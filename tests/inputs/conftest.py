import pandas as pd
import pytest
import yaml

from autumn_my.config.loading import load_study
from autumn_my.inputs.study_reader import StudyReader


@pytest.fixture
def inputs_of(tmp_path):
    """The inputs of a study of early 2021. A table given as `file` is saved beside it."""

    def make(data, folder=None, **keys):
        for name, source in data.items():
            if isinstance(source, dict) and isinstance(table := source.get("file"), pd.DataFrame):
                table.to_csv(tmp_path / f"{name}.csv", index=False)
                data = data | {name: source | {"file": f"{name}.csv"}}
        study = {
            "region": "Malaysia",
            "start": "2020-12-31",
            "cutoff": "2021-03-31",
            "end": keys.get("cutoff", "2021-03-31"),
            "disease": {"initial": {"infected": 10}} | dict.fromkeys(_DISEASE, 0.5),
            "data": data,
        }
        path = tmp_path / "study.yml"
        path.write_text(yaml.safe_dump(study | keys, sort_keys=False), encoding="utf-8")
        return StudyReader(load_study(path), folder or tmp_path)

    return make


_DISEASE = (
    *("contact_rate", "incubation_days", "active_days", "asymptomatic_infectiousness"),
    *("symptomatic_adjuster", "ifr_adjuster", "icu_share", "detection_at_reference"),
)
