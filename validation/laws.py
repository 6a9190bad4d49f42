"""The property tests of tests/laws, on many more invented studies than `make test` has time for."""

import os
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from validation import Check

ROOT = Path(__file__).resolve().parents[1]
STUDIES = 8
"""Of each shape, for each test."""


def checks(data: Path, out: Path) -> Iterator[Check]:
    record = out / "laws.xml"
    if not record.exists():
        flags = [
            "-m",
            "hypothesis",
            "-q",
            "--tb=short",
            "--show-capture=no",
            "-o",
            "junit_family=legacy",
            f"--junitxml={record}",
        ]
        subprocess.run(
            [sys.executable, "-m", "pytest", "tests/laws", *flags],
            cwd=ROOT,
            env={"LAWS_STUDIES": str(STUDIES)} | os.environ,
            stdout=sys.stderr,
            check=False,
        )
    by_file: dict[str, Counter[str]] = {}
    worst: dict[str, float] = {}
    for test in ElementTree.parse(record).iter("testcase"):
        counts = by_file.setdefault(test.get("classname", "").split(".")[-1], Counter())
        counts["failed"] += any(part.tag in ("failure", "error", "skipped") for part in test)
        for name, value in ((p.attrib["name"], p.attrib["value"]) for p in test.iter("property")):
            if name in ("studies", "scenarios"):
                counts[name] += int(value)
            elif name.startswith("worst"):
                worst[name] = max(worst.get(name, 0), float(value))
    yield Check("the tests ran", f"{len(by_file)} files", bool(by_file))
    for file, counts in by_file.items():
        gaps = "".join(f", {name.replace('_', ' ')} {gap:.1e}" for name, gap in worst.items())
        yield Check(
            file.removeprefix("test_").replace("_", " "),
            f"{counts['scenarios']:,} scenarios in {counts['studies']:,} studies, "
            f"{counts['failed']} tests failed{gaps * (file == 'test_agreement')}",
            counts["scenarios"] > 0 and not counts["failed"],
        )
