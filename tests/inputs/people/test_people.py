"""Age bands, populations and contact matrices."""

import numpy as np
import pandas as pd
import pytest

from autumn_my.errors import InputError
from autumn_my.inputs.people.ages import age_bands
from autumn_my.inputs.people.contacts import looks_transposed

PEOPLE = np.linspace(9000, 1000, 17)
POPULATION = {"values": dict(zip(range(0, 85, 5), PEOPLE.tolist(), strict=True))}
BY_BAND = np.append(PEOPLE[:15], PEOPLE[15:].sum())
LABELS = [*(f"{age}-{age + 4}" for age in range(0, 75, 5)), "75+"]
_MEETINGS = np.random.default_rng(0).uniform(500, 1000, (16, 16))
RECIPROCAL = (_MEETINGS + _MEETINGS.T) / BY_BAND[:, None]


@pytest.mark.parametrize(
    "labels",
    [
        ["0-4", "5-9", "10-14", "15+"],
        ["[0,5)", "[5,10)", "[10,15)", "15 and over"],
        ["Under 5", "9-May", "Oct-14", ">14", "Total", "Unknown"],
        ["15", "10", "5", "0"],
        ["0 to 4 years", "5 – 9 tahun", "10_14", "15 ke atas"],
    ],
)
def test_age_bands_are_read_as_people_write_them(labels):
    bands = list(age_bands(labels).values())
    assert bands[:3] == [range(5), range(5, 10), range(10, 15)]
    assert [band.start for band in bands[3:]] == [15]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"0-9": 1, "5-14": 1, "15+": 1}, "overlap"),
        ({"0-9": 1, "20+": 1}, "no age band follows '0-9'"),
        ({"18-64": 1, "65+": 1}, "no age band starts at 0"),
        ({"children": 1}, "'children' is not an age band"),
    ],
)
def test_bands_that_do_not_cover_each_age_once_are_refused(inputs_of, values, message):
    with pytest.raises(InputError, match=f"data.population: .*{message}"):
        inputs_of({"population": {"values": values}}).population()


def test_single_years_and_both_sexes_are_added_up(inputs_of):
    file = pd.DataFrame({"age": range(100), "men": 1.5, "women": 2.5})
    source = {"file": file, "column": ["men", "women"], "scale": 1000}
    assert inputs_of({"population": source}).population().tolist() == [20_000] * 16 + [80_000]


def test_bands_that_do_not_align_keep_their_people(inputs_of):
    inputs = inputs_of({"population": {"values": {"0-17": 1800, "18-59": 5000, "60+": 700}}})
    people, usual = inputs.population(), inputs_of({"population": "un_wpp"}).population()
    children = usual.loc[:10].sum() + 0.6 * usual[15]
    assert people[5] == pytest.approx(1800 * usual[5] / children)
    assert (people.sum(), people.loc[60:].sum()) == pytest.approx((7500, 700))
    assert "split like the UN's figures for Malaysia" in next(iter(inputs.notices))


def test_a_population_left_in_thousands_is_queried(inputs_of):
    inputs = inputs_of({"population": {"file": pd.DataFrame({"age": LABELS, "population": 2000})}})
    inputs.population()
    assert "set `scale: 1000`" in list(inputs.notices)[-1]


@pytest.fixture
def contacts_of(inputs_of, tmp_path):
    def make(matrix, labels=LABELS, **keys):
        pd.DataFrame(matrix, labels, labels).to_csv(tmp_path / "home.csv")
        source = {"files": {"home": "home.csv"}, **keys}
        inputs = inputs_of({"population": POPULATION, "contacts": source})
        return inputs.contacts().sel(location="home").to_numpy(), "\n".join(inputs.notices)

    return make


def test_a_matrix_that_is_reciprocal_only_when_transposed_draws_a_warning(contacts_of):
    right, notices = contacts_of(RECIPROCAL)
    np.testing.assert_allclose(right, RECIPROCAL)
    assert "transpose" not in notices
    assert "set `transpose: True`" in contacts_of(RECIPROCAL.T)[1]
    turned, notices = contacts_of(RECIPROCAL.T, transpose=True)
    np.testing.assert_allclose(turned, RECIPROCAL)
    assert "transpose" not in notices
    two_groups, people = np.array([[2, 6], [2, 4]]), np.array([1000, 3000])
    assert looks_transposed(two_groups.T, people)
    assert not looks_transposed(two_groups, people)


def test_wider_bands_keep_each_persons_contacts(contacts_of):
    found, _ = contacts_of([[6, 2], [1, 4]], ["0-19", "20+"])
    np.testing.assert_allclose(found[:, :4].sum(axis=1), [6] * 4 + [1] * 12)
    np.testing.assert_allclose(found[:, 4:].sum(axis=1), [2] * 4 + [4] * 12)


def test_a_survey_from_elsewhere_is_reciprocal_here(contacts_of):
    there = dict.fromkeys(range(0, 75, 5), 100) | {75: 50, 80: 50}
    found, _ = contacts_of((_MEETINGS + _MEETINGS.T) / 1000, survey_population=there)
    total = BY_BAND[:, None] * found
    np.testing.assert_allclose(total, total.T)


def test_a_row_for_each_pair_of_ages_gives_the_same_matrix(inputs_of):
    cells = pd.DataFrame(RECIPROCAL, LABELS, LABELS).rename_axis(index="age", columns="contact_age")
    file = cells.stack().reset_index(name="contacts").sample(frac=1, random_state=0)
    file["location"] = ["Home", "HOME"] * 128
    found = inputs_of({"population": POPULATION, "contacts": {"file": file}}).contacts()
    np.testing.assert_allclose(found.sel(location="home"), RECIPROCAL)
    with pytest.raises(InputError, match=r"the home contacts of .* are missing"):
        inputs_of({"population": POPULATION, "contacts": {"file": file[1:]}}).contacts()
