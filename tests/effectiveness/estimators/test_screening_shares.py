import pytest

from autumn_my import InputError

INTERVAL = ["ve", "lower", "upper"]


def test_the_published_shares_give_the_published_values(estimate):
    shares = """group,outcome,pcv,ppv
partial,infection,16.7,28.2
full,infection,16.6,62.0
partial,symptomatic,20.7,28.2
full,symptomatic,19.2,62.0
"""
    table = estimate("screening", shares)
    assert table["ve"].tolist() == pytest.approx([49.0, 87.8, 33.5, 85.4], abs=0.06)
    assert table["lower"].isna().all()
    assert "needs the column 'cases'" in table["note"].iloc[0]


@pytest.mark.parametrize("row", ["20%,60%", "20,60", "0.2,0.6", "20%,0.6"])
def test_shares_with_a_number_of_cases_equal_the_counts(estimate, row):
    counts = estimate("screening", "group,population,cases\nUnvaccinated,4000,400\nfull,6000,100")
    shares = estimate("screening", f"group,pcv,ppv,cases\nfull,{row},500")
    assert shares[INTERVAL].to_numpy() == pytest.approx(counts[INTERVAL].to_numpy())


def test_a_share_under_one_percent_is_not_taken_for_a_fraction(estimate):
    ve = estimate("screening", "group,pcv,ppv\nfull,0.5,10").loc["full", "ve"]
    assert ve == pytest.approx(100 * (0.1 - 0.005) / (0.1 * 0.995))


def test_shares_of_everyone_are_retaken_within_each_pair(estimate):
    shares = "group,pcv,ppv\nunvaccinated,50,20\nfull,40,40\nboosted,10,40"
    assert estimate("screening", shares)["ve"].tolist() == pytest.approx([60, 90])


def test_attack_rates_in_place_of_shares_are_refused(estimate):
    with pytest.raises(InputError, match="attack rate"):
        estimate("screening", "group,pcv,ppv\nunvaccinated,4.6,16.6\nfull,5.3,32.3\nboosted,4.1,51")
