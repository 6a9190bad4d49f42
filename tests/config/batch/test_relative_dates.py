import datetime

import pytest

from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.errors import InputError


def loaded(tmp_path, text):
    (tmp_path / "mine.yml").write_text(text)
    return load_scenarios(load_study("overview"), [tmp_path / "mine.yml"])[1:]


def test_dates_count_from_the_cut_off_as_values_keys_and_axes(tmp_path):
    text = "title: +2 days\nafter: -1 week\nschools: {path: {+1 day: 0.5}}\n"
    first, second = loaded(tmp_path, text + "grid: {new_strain.arrives: [+31 days, +9 weeks]}")
    assert (first.title, first.after) == ("+2 days", datetime.date(2021, 6, 23))
    assert first.schools.path == {datetime.date(2021, 7, 1): 0.5}
    assert first.name == "mine[new_strain.arrives=+31 days]"
    arrivals = [str(each.new_strain.arrives) for each in (first, second)]
    assert arrivals == ["2021-07-31", "2021-09-01"]


def test_one_date_in_two_spellings_is_refused(tmp_path):
    with pytest.raises(InputError, match="2021-07-07 is given twice"):
        loaded(tmp_path, "schools: {path: {+1 week: 0.5, 2021-07-07: 1}}")
