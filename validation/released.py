"""Each release's posteriors serve every command, also for the studies that are slow to compile."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tests.released import surface, uses
from tests.released.invented_data import write_invented_data
from validation import Check


def checks(data: Path, out: Path) -> Iterator[Check]:
    """The posteriors were fitted to invented data, so the real data play no part."""
    for record in sorted(Path(uses.__file__).parent.glob("*/surface.txt")):
        facts = record.read_text(encoding="utf-8").splitlines()
        with tempfile.TemporaryDirectory() as temporary:
            kept = Path(temporary)
            shutil.unpack_archive(record.with_name("files.zip"), kept)
            invented = write_invented_data(kept / "data")
            for name in uses.SLOW:
                uses.use_posterior(name, invented, kept / name)
                then = [fact for fact in facts if fact.startswith(f"file {name}/")]
                lost = surface.lost(then, surface.results(kept / name))
                yield Check(
                    f"{name}: the posterior of {record.parent.name} serves every command",
                    "; ".join([f"{len(lost)} of {len(then)} facts of its results lost", *lost[:3]]),
                    bool(then) and not lost,
                )
