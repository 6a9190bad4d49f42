"""The age-stratified model once more, in NumPy and SciPy, from docs/model.md and docs/scenarios.md.

It imports nothing from the package, and is written to be read beside those pages, not to be fast.
"""

from second_model.solving import adaptively, simulate

__all__ = ["adaptively", "simulate"]
