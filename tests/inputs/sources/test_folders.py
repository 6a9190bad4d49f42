"""Files are found beside the study, beside what it extends, and in the data folder."""

import pytest

from autumn_my.config.loading import load_study
from autumn_my.inputs.study_reader import StudyReader

CASES = "moh/epidemic/cases_malaysia.csv"


@pytest.fixture
def put(tmp_path, monkeypatch):
    monkeypatch.setenv("AUTUMN_MY_DATA", str(tmp_path / "usual"))

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        is_count = isinstance(text, int)
        (tmp_path / name).write_text(f"date,cases_new\n2021-03-01,{text}\n" if is_count else text)

    write("base/base.yml", "extends: malaysia\ndata: {population: un_wpp}\n")
    write("own/study.yml", "extends: ../base/base.yml\n")
    monkeypatch.chdir(tmp_path)
    return write


def reader(folder=None, **overrides):
    changes = {f"data.{name}": value for name, value in overrides.items()}
    return StudyReader(load_study("own/study.yml", overrides=changes), folder)


def test_a_publishers_folder_is_found_by_nearness(put):
    for count, folder in enumerate(["usual", "base", "own"], 1):
        put(f"{folder}/{CASES}", count)
        inputs = reader()
        assert inputs.series("cases").tolist() == [count]
        assert [*inputs.checksums] == [CASES]
    assert "is read, not the one in" in next(iter(inputs.notices))
    assert reader("empty").series("cases").tolist() == [3]
    put(f"chosen/{CASES}", 4)
    assert reader("chosen").series("cases").tolist() == [4]


@pytest.mark.parametrize("file", ["'in/*.csv'", "[in/a.csv, b.csv]"])
def test_a_path_from_set_is_found_beside_the_study(put, file):
    put("own/in/a.csv", 7)
    for name in ("own/in/b.csv", "base/b.csv"):
        put(name, "date,cases_new\n2021-03-02,9\n")
    found = reader(cases=f"{{file: {file}, column: cases_new}}").series("cases")
    assert found.tolist() == [7, 9]


def test_a_bases_files_are_found_beside_the_study_that_extends_it(put):
    doses = "{file: all.csv, column: first, by_age: {file: ages.csv, ages: {60-64: [old]}}}"
    data = f"population: un_wpp, contacts: {{files: {{home: home.csv}}}}, doses: {doses}"
    put("base/base.yml", f"extends: malaysia\ndata: {{{data}}}\n")
    put("own/home.csv", (",".join(["0.5"] * 16) + "\n") * 16)
    put("own/all.csv", "date,first\n2021-03-01,10\n")
    put("own/ages.csv", "date,old\n2021-03-01,10\n")
    assert float(reader().contacts().sum()) == pytest.approx(128)
    assert float(reader().doses()["doses"].sel(age=60).sum()) == pytest.approx(10)
