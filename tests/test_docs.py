"""The manual cannot rot: its examples run where that is cheap, and are checked where it is not.

A YAML example whose first line is a comment with a file's name is saved under that name.
"""

import ast
import inspect
import io
import re
import shlex
from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from textwrap import dedent, indent
from urllib.parse import unquote

import pytest
import typer
import yaml
from PIL import Image
from typer.testing import CliRunner

import autumn_my
from autumn_my.cli import app
from autumn_my.cli.flags import overrides
from autumn_my.commands import options
from autumn_my.config.loading import load_scenarios, load_study, load_vaccine
from autumn_my.errors import InputError

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
SHELLS = ("console", "sh", "bash", "shell")
BASES = ("overview", "paper", "malaysia", "seirv", "influenza")
SHRUNK = {
    "calibration.chains": 2,
    "calibration.warmup": 10,
    "calibration.draws": 10,
    "calibration.starts": 1,
    "calibration.straighten": False,
    "sensitivity.draws": 32,
}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """Examples run in an empty folder, with short fits. The report's own tests draw its figures."""
    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (1, 1)).save(dot := io.BytesIO(), "png")
    monkeypatch.setattr("autumn_my.results.report.blocks.render", lambda figure: dot.getvalue())
    monkeypatch.setattr(
        options,
        "load_study",
        lambda name, overrides, region: load_study(
            name, overrides=SHRUNK | overrides, region=region
        ),
    )


def examples(page):
    found = FENCE.findall(page.read_text(encoding="utf-8"))
    return [(language, dedent(text)) for language, text in found]


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def shell_commands(text):
    """Each as its words, without a prompt, variables, redirections or the program's folder."""
    for line in text.replace("\\\n", " ").splitlines():
        for part in re.split(r"&&| \| ", line.removeprefix("$ ")):
            found = re.match(r"\s*(?:\w+=\S+ +)*(?:\S*/)?((?:autumn-my|make|python3?)\b.*)", part)
            if found:
                yield shlex.split(re.sub(r" (\d?>.*|&)$", "", found[1]), comments=True)


def resolve(words):
    """The command that these words name, and the words that are left."""
    command, names = typer.main.get_command(app), []
    while words and words[0] in getattr(command, "commands", ()):
        command, names, words = command.commands[words[0]], [*names, words[0]], words[1:]
    return " ".join(names), command, words


def is_placeholder(name):
    """STUDY, or a file that the reader is to supply."""
    is_file = re.search(r"\.(ya?ml|csv|xlsx)$", name)
    return (name.isupper() and len(name) > 2) or bool(is_file and not Path(name).exists())


def load_named(flags):
    """The study, with those of its --set keys and scenarios that the reader need not supply."""
    given = {key: text for key, text in overrides(flags["set"]).items() if not is_placeholder(text)}
    names = options.region_names(flags["study"], {"region": flags["region"], "set": given})
    region = next(iter(names), None)
    study = load_study(flags["study"], overrides=given, region=region)
    load_scenarios(
        study, [each for each in flags.get("scenario") or () if not is_placeholder(each)]
    )
    return study


def check_command(words, run_fits):
    """Parse it and load what it names. Run it if it needs no data, and no fit or `run_fits`."""
    name, command, rest = resolve(words)
    if {"--help", "--version"} & set(rest):
        return invoke(words)
    assert not hasattr(command, "commands"), f"no such command: {words}"
    flags = command.make_context(name, list(rest)).params
    runs = name == "init" or (name == "report" and run_fits)
    if "study" in flags and not is_placeholder(flags["study"]):
        needs_no_files = load_named(flags).data == load_study("overview").data
        needs_no_network = name != "data fetch" and not flags.get("scheduler")
        quick = name == "data check" or (name == "scenarios" and not flags["posterior"])
        runs = needs_no_files and needs_no_network and (quick or run_fits)
    if runs and not any(map(is_placeholder, rest)):
        invoke(words)


def invoke(words):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    # A shortened fit does not converge.
    assert result.exit_code in ((0, 3) if words[0] in ("run", "calibrate") else (0,)), result.output


def check_yaml(text):
    """It must be a study, a scenario or a vaccine: whole, or as keys added to a shipped one."""
    named = re.match(r"# (\S+\.ya?ml)\b", text)
    path = Path(named[1] if named else "example.yml")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    if not (keys := yaml.safe_load(text)):
        return

    def added_to(base, block=""):
        body = f"{block}:\n{indent(text, '  ')}" if block else text
        Path("added.yml").write_text(f"extends: {base}\n{body}", encoding="utf-8")
        load_study("added.yml")

    readings = [lambda: load_study(path), lambda: load_vaccine(path)]
    for base in BASES:
        readings.append(lambda base=base: load_scenarios(load_study(base), [path]))
        if "extends" not in keys:
            readings.append(lambda base=base: added_to(base))
            readings.append(lambda base=base: added_to(base, "data"))
    errors = []
    for read in readings:
        try:
            return read()
        except InputError as error:
            errors.append(str(error))
    pytest.fail("\n".join([text, *errors]))


def check_python(text):
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("autumn_my."):
            function = getattr(autumn_my, ast.unparse(node.func).split(".")[1].partition("(")[0])
            if ast.unparse(node.func.value) == "autumn_my":
                keywords = {each.arg: None for each in node.keywords if each.arg}
                inspect.signature(function).bind(*node.args, **keywords)


def follow(page, run_fits=False):
    """Go through a page's examples in order, as a reader would."""
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    for language, text in examples(page):
        if language == "yaml":
            check_yaml(text)
        elif language == "python":
            check_python(text)
        for program, *words in shell_commands(text) if language in SHELLS else ():
            if program == "autumn-my":
                check_command(words, run_fits)
            elif program == "make":
                asked = {word for word in words if "=" not in word}
                assert asked <= set(targets), f"no such target: {asked}"
            elif words[:1] == ["-m"]:
                assert (ROOT / words[1].replace(".", "/")).exists() or find_spec(words[1])


def anchors(page):
    """As GitHub makes them."""
    seen = Counter()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        text = re.sub(r"\]\(.*?\)", "", heading).strip().lower()
        anchor = re.sub(r"[^\w\- ]", "", text).replace(" ", "-")
        yield anchor + f"-{seen[anchor]}" * bool(seen[anchor])
        seen[anchor] += 1


def test_the_tutorial_runs_from_top_to_bottom():
    follow(ROOT / "docs" / "tutorial.md", run_fits=True)
    assert 'id="drivers"' in Path("first/report.html").read_text(encoding="utf-8")
    assert "oldest first" in Path("reopened/report.html").read_text(encoding="utf-8")
    assert "grid: 48 scenarios" in Path("combinations/report.html").read_text(encoding="utf-8")
    assert Path("more-beds/summary.csv").is_file()


def test_the_python_examples_run(capsys, monkeypatch):
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)
    names = {}
    for language, text in examples(ROOT / "docs" / "python.md"):
        if language == "python":
            exec(text, names)
    assert (names["averted"].sel(scenario="S3") != 0).all()
    assert "vaccine_efficacy" in capsys.readouterr().out
    assert Path("weaker/report.html").is_file()


def test_the_python_page_names_everything_that_is_public():
    text = prose(ROOT / "docs" / "python.md")
    assert [name for name in autumn_my.__all__ if not re.search(f"`{name}[(`]", text)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_and_the_commands_in_its_text_are_valid(page):
    follow(page)
    for mention in re.findall(r"`autumn-my ([^`]+)`", prose(page)):
        name, command, rest = resolve(mention.split())
        assert name or rest[0].startswith("-") or rest[0].isupper(), mention
        known = {flag for each in command.params for flag in each.opts} | {"--help"}
        assert set(re.findall(r"(?<!\S)--[\w-]+", mention)) <= known, mention


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose(page)):
        file, _, anchor = unquote(link).partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize(
    ("language", "text", "fault"),
    [
        ("console", "autumn-my calibrat paper", "no such command"),
        ("console", "autumn-my calibrate paper --chain 2", "--chain"),
        ("console", "$ autumn-my calibrate papr", "papr"),
        (
            "console",
            "autumn-my calibrate paper \\\n  --set calibration.chain=2",
            "calibration.chain",
        ),
        ("console", "autumn-my scenarios paper --scenario S7", "S7"),
        ("console", "make tests", "no such target"),
        ("yaml", "rollout: {covrage: 50%}", "covrage: unknown"),
        ("python", "autumn_my.calibrate('paper', chain=2)", "unexpected keyword"),
    ],
)
def test_a_rotten_example_is_caught(language, text, fault):
    Path("page.md").write_text(f"```{language}\n{text}\n```\n")
    with pytest.raises((Exception, pytest.fail.Exception), match=fault):
        follow(Path("page.md"))
