"""Finding YAML files by name or path, and following `extends`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Literal

from autumn_my.config import limits, releases
from autumn_my.config.yaml.fields import described
from autumn_my.config.yaml.parsing import read_yaml
from autumn_my.config.yaml.tree import Node
from autumn_my.errors import InputError, suggestion
from autumn_my.progress import log

Kind = Literal["study", "scenario", "vaccine"]
SUBFOLDERS: dict[Kind, str] = {
    "study": "params",
    "scenario": "scenarios",
    "vaccine": "params/vaccines",
}
_SUFFIXES = (".yml", ".yaml")
_release: ContextVar[str | None] = ContextVar("release", default=None)


def shipped_root() -> Path:
    """The folder that holds the shipped params/ and scenarios/, in a wheel or a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_shipped" if (package / "_shipped").is_dir() else package.parent


@contextmanager
def shipped_by(release: str) -> Iterator[None]:
    """In this block, a shipped study or vaccine is found as an earlier release had it."""
    token = _release.set(release)
    try:
        yield
    finally:
        _release.reset(token)


def yaml_files(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES)
    except (OSError, ValueError):
        return []


def find_file(
    kind: Kind, name: str | Path, near: Sequence[Path], place: str = "", besides: Path | None = None
) -> Path:
    """The file that a name or path means. One near the referring file wins over a shipped one.

    `besides` is the referring file, so that a paper.yml can extend the shipped `paper`.
    """
    written = Path(os.path.expanduser(str(name).strip().replace("\\", "/")))  # noqa: PTH111
    is_path = len(written.parts) != 1 or written.suffix.lower() in _SUFFIXES
    for path in (folder / written for folder in near if is_path or isinstance(name, Path)):
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an over-long name)
            return _in_release(kind, path)
    subfolder = Path(SUBFOLDERS[kind])
    if len(written.parts) == 1:
        beside = [[folder, folder / subfolder.name, folder / subfolder] for folder in near]
        # A study in params/ has its scenarios in the folder next door, as `init` lays them out.
        beside += [[f.absolute().parent / subfolder] for f in near if f.absolute().name == "params"]
        folders = [*(folder for some in beside for folder in some), shipped_root() / subfolder]
    else:
        folders = [folder / written.parent for folder in near]
        if written.parent == subfolder:
            folders.append(shipped_root() / subfolder)
    files = [path for folder in folders for path in yaml_files(folder)]
    stem = written.stem if written.suffix.lower() in _SUFFIXES else written.name
    alike = [path for path in files if path.stem.casefold() == stem.casefold()]
    others = [path for path in alike if besides is None or path.resolve() != besides.resolve()]
    if found := [path for path in others or alike if os.path.isfile(path)]:  # noqa: PTH113
        exact = [path for path in found if path.parent == found[0].parent and path.stem == stem]
        return _in_release(kind, (exact or found)[0])
    hint = suggestion(stem, [path.stem for path in files]) if files else "Check the path."
    raise InputError(f"{place}there is no {kind} {described(str(name))}. {hint}")


def _in_release(kind: Kind, path: Path) -> Path:
    """It goes by where the file is, since in a checkout the nearest file is the shipped one."""
    release, subfolder = _release.get(), SUBFOLDERS[kind]
    if release is None or path.parent.resolve() != (shipped_root() / subfolder).resolve():
        return path
    kept = releases.KEPT / release / subfolder / path.name
    return kept if kept.is_file() else path


def find_chosen(kind: Kind, name: str | Path, *also_near: Path) -> Path:
    """The file for a name on the command line, with a notice if it hides a different one."""
    path = find_file(kind, name, [Path(), *also_near])
    shipped = shipped_root() / SUBFOLDERS[kind] / f"{name}.yml"
    is_hidden = shipped in yaml_files(shipped.parent) and not shipped.samefile(path)
    if is_hidden and not _release.get() and read_yaml(shipped).plain() != read_yaml(path).plain():
        log.warning(f"Using {path}, not the shipped {kind} of that name.")
    return path


def referred_file(kind: Kind, key: str, node: Node, besides: Path | None = None) -> Path:
    if node.value is None or isinstance(node.value, dict | list):
        raise node.error(key, f"expected one name or path, found {described(node.value)}.")
    name = node.value if isinstance(node.value, str) else node.text
    return find_file(kind, name, [node.folder], f"{node.place}: {key}: ", besides)


def layers(kind: Kind, tree: Node, path: Path | None) -> list[Node]:
    """A tree and all that it extends, the most basic first."""
    trees, chain = [tree], [path.resolve()] if path else []
    while parent := trees[0].at("extends"):
        path = referred_file(kind, "extends", parent, path)
        if path.resolve() in chain:
            circle = " -> ".join(file.name for file in (*chain, path))
            raise parent.error("extends", f"goes round in a cycle ({circle}). Remove one of them.")
        if len(trees) > limits.EXTENDS_DEPTH:
            raise parent.error(
                "extends", f"is beyond the limit of {limits.EXTENDS_DEPTH} files. Merge some."
            )
        chain.append(path.resolve())
        trees.insert(0, read_yaml(path))
    # A name belongs to one file, and an inherited title would misdescribe a changed scenario.
    own = ("name", "title") if kind == "scenario" else ("name",)
    return [*(each.without("extends", *own) for each in trees[:-1]), tree.without("extends")]
