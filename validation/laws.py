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
STUDIES = 25
"""Of each shape, for each test."""


def checks(data: Path, out: Path) -> Iterator[Check]:
    record = out / "laws.xml"
    if not record.exists():
        flags = ["-m", "hypothesis", "-q", "-o", "junit_family=legacy", f"--junitxml={record}"]
        subprocess.run(
            [sys.executable, "-m", "pytest", "tests/laws", *flags],
            cwd=ROOT,
            env={"LAWS_STUDIES": str(STUDIES)} | os.environ,
            stdout=sys.stderr,
            check=False,
        )
    by_file: dict[str, Counter[str]] = {}
    for test in ElementTree.parse(record).iter("testcase"):
        counts = by_file.setdefault(Path(test.get("file", "")).stem, Counter())
        counts["failed"] += any(part.tag in ("failure", "error", "skipped") for part in test)
        counts.update({p.attrib["name"]: int(p.attrib["value"]) for p in test.iter("property")})
    yield Check("the tests ran", f"{len(by_file)} files", bool(by_file))
    for file, counts in by_file.items():
        yield Check(
            file.removeprefix("test_").replace("_", " "),
            f"{counts['scenarios']:,} scenarios in {counts['studies']:,} studies, "
            f"{counts['failed']} tests failed",
            counts["scenarios"] > 0 and not counts["failed"],
        )
