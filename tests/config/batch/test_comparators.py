import pytest

from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.config.named_scenario import named_scenario
from autumn_my.errors import InputError


@pytest.fixture(scope="module")
def paper():
    return load_study("paper")


def comparators(study, *paths):
    return [(each.name, each.compare_with) for each in load_scenarios(study, paths)[1:]]


def test_a_comparator_joins_the_batch_once_under_its_own_name(paper, write):
    alone = write("alone.yml", "name: Alone\ncompare_with: S1")
    a, b = (write(f"{name}.yml", "compare_with: alone") for name in "ab")
    expected = [("a", "Alone"), ("b", "Alone"), ("Alone", "S1"), ("S1", None)]
    assert comparators(paper, a, b) == comparators(paper, a, b, alone) == expected


def test_a_comparator_may_be_the_baseline_or_a_name_in_the_batch(paper, write):
    a = write("a.yml", "name: first\ncompare_with: baseline")
    b = write("far/b.yml", "compare_with: first")
    assert comparators(paper, b, a) == [("b", "first"), ("first", None)]


def test_a_namesake_in_the_batch_does_not_stand_in_for_the_file_beside(paper, write):
    write("near/alone.yml", "schools: 0")
    paths = write("alone.yml", "schools: 1"), write("near/a.yml", "compare_with: alone")
    with pytest.raises(InputError, match="another scenario is called 'alone'"):
        load_scenarios(paper, paths)


def test_grids_are_matched_on_the_axes_that_they_share(paper, write):
    write("alone.yml", "grid: {parameters.icu_share: [0.1, 0.2]}")
    path = write("a.yml", "compare_with: alone\ngrid: {schools: [0, 1], icu_share: [20%, 10%]}")
    found = [other for _, other in comparators(paper, path)]
    assert found == [*[f"alone[parameters.icu_share={x}]" for x in (0.2, 0.1)] * 2, None, None]


def test_one_member_of_a_grid_can_be_named(paper, write):
    write("alone.yml", "grid: {schools: [0, 1]}")
    path = write("a.yml", 'compare_with: "alone[schools=1]"')
    assert comparators(paper, path)[0] == ("a", "alone[schools=1]")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("compare_with: alon", "Did you mean 'alone'"),
        ("compare_with: a", "compared with itself"),
        ("compare_with: a\ngrid: {schools: [0, 1]}", "compared with itself"),
        ("compare_with: alone", r'grid over schools.*`compare_with: "alone\[schools=0\]"`'),
        ("compare_with: alone\ngrid: {schools: [0, 0.5]}", "no member at schools=0.5"),
        ("compare_with: alone[schools=2]", "Did you mean 'alone"),
    ],
)
def test_a_comparator_that_is_not_one_other_scenario_is_refused(paper, write, text, message):
    write("alone.yml", "grid: {schools: [0, 1]}")
    with pytest.raises(InputError, match=rf"a\.yml, line 1: compare_with: .*{message}"):
        load_scenarios(paper, [write("a.yml", text)])


def test_a_scenario_that_a_study_names_comes_without_its_comparator(paper, write):
    scenario = named_scenario(paper, "optimise", str(write("a.yml", "compare_with: S1")))
    assert (scenario.name, scenario.compare_with) == ("a", None)
