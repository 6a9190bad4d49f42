import pytest

from autumn_my.config.loading import load_study
from autumn_my.config.regions import STATES, expand_regions, resolve_region
from autumn_my.errors import InputError


@pytest.mark.parametrize(
    ("text", "name", "folder"),
    [
        ("lembah klang", "Klang Valley", "klang-valley"),
        ("W.P. Putrajaya+KL + MY-10", "Klang Valley", "klang-valley"),
        ("perlis+KEDAH", "Kedah + Perlis", "kedah-perlis"),
        ("N9 + Lembah Klang", "Klang Valley + Negeri Sembilan", "klang-valley-negeri-sembilan"),
        (" + ".join(each.name for each in STATES), "Malaysia", "malaysia"),
    ],
)
def test_a_union_has_one_name_and_folder(text, name, folder):
    region = resolve_region(text)
    assert (region.name, region.slug) == (name, folder)
    assert resolve_region(name) == region
    assert expand_regions([text, name]) == [name]


@pytest.mark.parametrize("name", ["Trinidad + Tobago", "NS + NB", "Malaysia + Singapore", "A+"])
def test_a_plus_elsewhere_is_only_part_of_a_name(name):
    assert expand_regions([name]) == [name]
    assert not resolve_region(name).iso


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Penang + Pulau Pinang", "has Penang twice"),
        ("Klang Valley + KL", "Kuala Lumpur is already part of Klang Valley"),
        ("Johor + Malaysia", "Johor is already part of Malaysia"),
        ("Kedah + Perlys", "not a Malaysian state. Did you mean 'Perlis'"),
        ("Kedah +", "no state beside it"),
    ],
)
def test_a_bad_union_is_refused_where_it_is_written(tmp_path, text, message):
    with pytest.raises(InputError, match=f"--region: .*{message}"):
        expand_regions([text])
    for line in (f"region: {text}", f"regions: {{{text}: {{title: Mine}}}}"):
        (tmp_path / "mine.yml").write_text(f"extends: overview\n{line}\n")
        with pytest.raises(InputError, match=rf"mine\.yml, line 2.*{message}"):
            load_study(tmp_path / "mine.yml")


def test_all_is_the_states_alone():
    assert len(expand_regions(["all"])) == 16


def test_a_union_takes_its_own_block_and_not_its_states(tmp_path):
    path = tmp_path / "mine.yml"
    path.write_text("extends: seirv\nregions: {Putrajaya + KL + Selangor: {title: Mine}}\n")
    study = load_study(path, region="Lembah Klang")
    assert (study.region, study.title, study.seirv.population) == ("Klang Valley", "Mine", None)


def test_a_countrys_block_applies_under_any_of_its_names(tmp_path, caplog):
    blocks = "{Republic of Korea: {icu_capacity: 7}, Nigeria: {icu_capacity: 8}, Irland: {end: x}}"
    (tmp_path / "own.yml").write_text(f"extends: ireland\nregions: {blocks}\n")
    regions = ("KOR", "Korea, South", "North Korea", "Niger")
    found = [load_study(tmp_path / "own.yml", region=each).icu_capacity for each in regions]
    assert (found, caplog.text) == ([7, 7, None, None], "")
    load_study(tmp_path / "own.yml")
    assert "regions.Irland: is not used for the region Ireland" in caplog.text
