"""YAML as people write it, checked through a small document of the test's own."""

import datetime
from contextlib import suppress
from typing import Literal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.config.yaml.fields import Day, Document, FilePath, Number, Section, Share
from autumn_my.config.yaml.parsing import read_yaml
from autumn_my.config.yaml.validation import validated
from autumn_my.errors import InputError


class Sampling(Section):
    sampler: Literal["nuts", "metropolis"] = "metropolis"
    chains: int = 4


class Example(Document):
    title: str = ""
    notes: tuple[str, ...] = ()
    rate: Number = 0
    coverage: Share = 0
    start: Day | None = None
    weekly: bool = True
    limits: tuple[Number, ...] = ()
    people: dict[int, Number] | None = None
    levels: dict[Day, Share] | None = None
    file: FilePath | None = None
    sampling: Sampling = Sampling()
    blocks: dict[str, Sampling] | None = None


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("yaml") / "my.yml"


@pytest.fixture(scope="module")
def load(path):
    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return validated(Example, read_yaml(path), path)

    return read


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("rate: 1e-4", 0.0001),
        ("rate: 010", 10),
        ("rate: '0.5'", 0.5),
        ("rate: 0,25", 0.25),
        ("rate: 1,234,567", 1234567),
        ("rate: 1_000", 1000),
        ("rate: −2", -2),
        ("coverage: 80%", 0.8),
        ("title: no", "no"),
        ("title: true", "true"),
        ("title: 1.10", "1.10"),
        ("title: 12:30", "12:30"),
        ("title: 2021-06-03", "2021-06-03"),
        ("title: “Third wave”", "Third wave"),
        ("notes:\n- Take care: coarse data", ("Take care: coarse data",)),
        ("notes: Coarse data", ("Coarse data",)),
        ("weekly: No", False),
        ("weekly: FALSE", False),
        ("start: 2021-6-3", datetime.date(2021, 6, 3)),
        ("start: 3 Ogos 2021", datetime.date(2021, 8, 3)),
        ("start: 28/06/2020", datetime.date(2020, 6, 28)),
        ("limits: [100,200]", (100, 200)),
        ("people: {0: 10,5: 20}", {0: 10, 5: 20}),
        ("sampling: {sampler: NUTS, chains: 1e1}", Sampling(sampler="nuts", chains=10)),
        ("sampling:\n  # chains: 2", Sampling()),
        ("blocks: {2021: {}}", {"2021": Sampling()}),
        ("blocks: {a: &a {chains: 2}, b: {<<: *a}}", dict.fromkeys("ab", Sampling(chains=2))),
    ],
)
def test_a_value_means_what_its_writer_meant(load, line, expected):
    assert getattr(load(line), line.partition(":")[0]) == expected


TEXT = "title: Dún Laoghaire\nsampling:\n  chains: 2\n"


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r")),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("ú", "u\u0301"),
        f"```yaml\n{TEXT}```\n",
        f"---\n{TEXT}---\n",
    ],
)
def test_a_file_is_the_same_however_it_was_saved(load, content):
    example = load(content)
    assert (example.title, example.sampling.chains) == ("Dún Laoghaire", 2)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("covrage: 0.5", "2: covrage: unknown key. Did you mean 'coverage'"),
        ("sampling:\n  chain: 2", "3: sampling.chain: unknown key. Did you mean 'chains'"),
        ("blocks:\n  a:\n    Chains: 2", "4: blocks.a.Chains: unknown key. Did you mean 'chains'"),
        ("chains: 2", "2: chains: .* belongs under `sampling`"),
        ("sampling:\n  rate: 2", "3: sampling.rate: belongs one level further out"),
        ("sampling: {chains:2}", "2: .*space after the colon"),
        ("sampling: {sampler: nut}", "2: sampling.sampler: .*Did you mean 'nuts'"),
        ("sampling: {chains: true}", "2: sampling.chains: expected a whole number"),
        ("rate: 1\ntitle: b", "3: title: is repeated from line 1"),
        ("coverage: 80", "2: coverage: .*write 80% or 0.8"),
        ("rate: no", "2: rate: expected a number"),
        ("rate: .nan", "2: rate: expected a number"),
        ("rate: 1,500", "2: rate: '1,500' could be 1500 or 1.5"),
        ("limits: [1,500, 2,500]", "2: 1,500 could be one number or two"),
        ("limits: [0,015]", "2: 0,015 could be one number or two"),
        ("people: {0: 2,635,111}", "2: 2,635 could be one number or two"),
        ("start: 20210603", "2: start: expected a real date"),
        ("start: 2021-02-30", "2: start: expected a real date"),
        ("start: 03/04/2021", "2: start: .*4 March 2021 or 3 April 2021. Write it as"),
        ("levels:\n  2021-06-03: 0.5\n  2021-07-03: 2", "4: levels.2021-07-03: .*at most 1"),
        ("sampling:\n  chains:", "3: sampling.chains: has no value"),
        ("sampling:\n\tchains: 2", "3: .*Use spaces in place of tabs"),
        ("limits: [1, 2\nrate: 3", "2: .*Close the bracket"),
        ('file: "C:\\data\\cases.csv"', "2: .*single quotes"),
        ('file: "data\\tests.csv"', "2: .*backslash"),
        ("rate: !!python/name:os.getcwd", "2: the tag .* is not read"),
        ("---\nrate: 1", "3: a second document"),
        ("limits: &a [*a]", "2: the alias"),
        ("limits: " + "[" * 100_000, "2: is nested beyond the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_file_line_and_cure(load, lines, message):
    with pytest.raises(InputError, match=f"my.yml, line {message}"):
        load(f"title: a\n{lines}\n")


def test_aliases_cannot_multiply_without_limit(load):
    lines = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 9)}]" for n in range(12)]
    with pytest.raises(InputError, match="counting each alias in full"):
        load("\n".join(["k0: &k0 x", *lines]))


def test_aliases_cannot_nest_without_limit(load):
    lines = [f"k{n + 1}: &k{n + 1} [*k{n}]" for n in range(300)]
    with pytest.raises(InputError, match="nested beyond the limit"):
        load("\n".join(["k0: &k0 x", *lines]))


def test_a_huge_file_is_refused(load):
    with pytest.raises(InputError, match="limit of 1,000,000 bytes"):
        load("#" * 1_000_001)


def test_a_path_is_found_beside_its_file_or_left_for_the_data_folder(load, path):
    (path.parent / "own").mkdir()
    (path.parent / "own" / "cases.csv").touch()
    assert load(r"file: own\cases.csv").file == path.parent / "own" / "cases.csv"
    assert load("file: own/*.csv").file == path.parent / "own" / "*.csv"
    assert load("file: moh/cases.csv").file.as_posix() == "moh/cases.csv"


PIECES = [
    *"[]{},:-?&*!|>'\"%@#\t\n\\. ",
    *(f"\n{key}: " for key in Example.model_fields),
    *("\n  ", ": ", "<<", "&a ", "*a", "null", "1", "1e400", "2021-06-03", "80%", "---", "**"),
]


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(st.lists(st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=2), max_size=14))
def test_any_text_gives_a_document_or_our_error(load, pieces):
    with suppress(InputError):
        assert isinstance(load(b"".join(pieces)), Example)
