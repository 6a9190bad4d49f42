import json
import re

import pytest
from jsonschema import Draft202012Validator

from autumn_my.config.lookup import SUBFOLDERS, yaml_files
from autumn_my.config.schema import MODELS, json_schema, schema_path
from autumn_my.config.yaml.parsing import parse_value, read_yaml


@pytest.fixture(scope="module")
def validators():
    return {kind: Draft202012Validator(json_schema(kind)) for kind in MODELS}


def as_an_editor_reads(node):
    if node.is_block:
        return {str(key): as_an_editor_reads(child) for key, child in node.value.items()}
    if isinstance(node.value, list):
        return [as_an_editor_reads(child) for child in node.value]
    value = {"true": True, "false": False}.get(node.value, node.value)
    return json.loads(json.dumps(value, default=str))


@pytest.mark.parametrize("kind", MODELS)
def test_the_published_schema_is_current(pytestconfig, kind):
    published = json.loads((pytestconfig.rootpath / schema_path(kind)).read_text(encoding="utf-8"))
    Draft202012Validator.check_schema(published)
    assert published == json_schema(kind), "Run: python -m autumn_my.config.schema"


@pytest.mark.parametrize("kind", MODELS)
def test_the_schema_accepts_every_shipped_file(pytestconfig, validators, kind):
    paths = yaml_files(pytestconfig.rootpath / SUBFOLDERS[kind])
    assert paths
    for path in paths:
        faults = validators[kind].iter_errors(as_an_editor_reads(read_yaml(path)))
        assert [(path.name, fault.json_path) for fault in faults] == []


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("study", "calibration: {chain: 2}"),
        ("study", "regions: {Johor: {model: other}}"),
        ("study", "parameters: {rate: {unifrom: [0, 1]}}"),
        ("scenario", "rollout: {coverage: most}"),
        ("vaccine", "effects: {full: {deaths: 0.9}}"),
    ],
)
def test_the_schema_marks_a_mistake(validators, kind, text):
    assert not validators[kind].is_valid(as_an_editor_reads(parse_value(text, "")))


def test_the_schema_accepts_every_example_of_a_scenario(pytestconfig, validators):
    page = (pytestconfig.rootpath / "docs/scenarios.md").read_text(encoding="utf-8")
    examples = re.findall(r"(?s)```yaml\n(.*?)```", page)
    assert examples
    for text in (*examples, "vaccines: {x: AZD1222}", "new_strain: {seeding: {days: 3}}"):
        faults = validators["scenario"].iter_errors(as_an_editor_reads(parse_value(text, "")))
        assert [(text, fault.json_path) for fault in faults] == []
