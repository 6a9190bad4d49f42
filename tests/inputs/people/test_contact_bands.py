"""Matrices in other age bands, against hand calculations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from autumn_my.errors import InputError
from autumn_my.inputs.sources.countries import find_country, un_population

PEOPLE = np.arange(1700.0, 0, -100)
"""1,700 aged 0-4, and so on down to 200 aged 75-79 and 100 aged 80 and over."""
IN_MODEL = np.append(PEOPLE[:15], 300)
UN_OLDEST = un_population(find_country("Portugal"), 2020).loc[80:].to_numpy()
OLDEST = 100 * UN_OLDEST / UN_OLDEST.sum()


@pytest.fixture
def read(inputs_of, tmp_path):
    def call(matrix, labels=None, file="home.csv", **keys):
        is_labelled = labels is not None
        table = pd.DataFrame(matrix, labels, labels)
        table.to_csv(tmp_path / file, header=is_labelled, index=is_labelled)
        population = {"values": {5 * at: float(count) for at, count in enumerate(PEOPLE)}}
        data = {"population": population, "contacts": {"files": {"home": file}, **keys}}
        inputs = inputs_of(data, region="Portugal")
        return inputs.contacts().sel(location="home").to_numpy(), "\n".join(inputs.notices)

    return call


def test_eighteen_bands_are_five_years_wide(read):
    found, notices = read(np.full((18, 18), 0.2))
    np.testing.assert_allclose(found, [[0.2] * 15 + [0.6]] * 16)
    assert "18 rows without ages are read as five-year bands, from 0 to 85+" in notices


def test_the_oldest_rows_are_weighted_by_their_people(read):
    matrix = np.ones((18, 18))
    matrix[15:, 0] = 9, 6, 1
    wanted = (200 * 9 + OLDEST[0] * 6 + OLDEST[1:].sum() * 1) / 300
    assert read(matrix)[0][15, 0] == pytest.approx(wanted)


def test_polymods_last_band_is_divided_by_population(read):
    matrix = np.ones((15, 15))
    matrix[0, 14], matrix[14, 0] = 4, 7
    found, _ = read(matrix)
    assert found[0, 14:].tolist() == pytest.approx([4 * 300 / 600, 4 * 300 / 600])
    assert found[14:, 0].tolist() == pytest.approx([7, 7])


@pytest.mark.parametrize("count", [8, 9])
def test_ten_year_bands(read, count):
    matrix = np.ones((count, count))
    matrix[1, 0] = 6.6
    found, _ = read(matrix)
    np.testing.assert_allclose(found[2:4, :2], [[3.4, 3.2]] * 2)


@pytest.mark.parametrize("labels", [None, range(85), [f"V{at}" for at in range(1, 86)]])
def test_single_years_are_averaged_down_and_added_across(read, labels):
    matrix = np.add.outer(np.arange(85), np.arange(85) / 100) + 0.5
    # Ages 5-9 average 7, and ages 10-14 add up to 60.
    assert read(matrix, labels)[0][1, 2] == pytest.approx(5 * 7.5 + 0.6)


def test_seventeen_bands_keep_the_total(read):
    matrix = np.random.default_rng(0).random((17, 17))
    assert (IN_MODEL @ read(matrix)[0]).sum() == pytest.approx((PEOPLE @ matrix).sum())


@settings(max_examples=12, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sets(st.integers(1, 99), min_size=2, max_size=12), st.integers(0, 99))
def test_any_bands_keep_the_total_and_reciprocity(read, cuts, seed):
    firsts = [0, *sorted(cuts)]
    people = np.add.reduceat(np.repeat([*PEOPLE[:-1], *OLDEST], 5) / 5, firsts)
    meetings = np.random.default_rng(seed).random((len(firsts),) * 2)
    meetings += meetings.T
    found = IN_MODEL[:, None] * read(meetings / people[:, None], bands=firsts)[0]
    assert found.sum() == pytest.approx(meetings.sum())
    np.testing.assert_allclose(found, found.T, rtol=1e-6)


def test_mistrys_chances_of_contact_get_their_weight(read):
    found, notices = read(np.full((18, 18), 0.2), file="Portugal_F_household_setting_18.csv")
    assert found[0, 0] == pytest.approx(0.822)
    assert "4.11 contacts a day" in notices


@pytest.mark.parametrize("labels", [None, ["children", "adults", "elderly"]])
def test_bands_that_cannot_be_told_are_asked_for(read, labels):
    matrix = np.array([[6.5, 2, 1], [1, 4, 1], [0.5, 1, 3]])
    with pytest.raises(InputError, match="`bands: "):
        read(matrix, labels)
    found, _ = read(matrix, labels, bands=["0-19", "20-64", "65+"])
    np.testing.assert_allclose(found[:, :4].sum(axis=1), [6.5] * 4 + [1] * 9 + [0.5] * 3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bands": [0, 20]}, "Give 3 bands"),
        ({"bands": [0, 60, 20]}, "youngest first"),
        ({"labels": ["0-9", "20-59", "60+"]}, "no age band follows '0-9'"),
    ],
)
def test_bands_that_do_not_fit_are_refused(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(np.full((3, 3), 0.5), **keys)
