"""A large model's sources, kept in the user's cache between runs with all that was said in reading them."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
import shapely

from geohaz.core.errors import recording
from geohaz.io import cache
from geohaz.io.local import files_of
from geohaz.io.model.schema import Problems, Top
from geohaz.io.new_files import sha256_of
from geohaz.io.reading import quietly, say
from geohaz.model.logic_tree import BranchPoint
from geohaz.model.sources.geometry import kinds
from geohaz.model.sources.variants import Source

Parsed = tuple[list[BranchPoint], list[Source], list[Path]]
_WORTH_KEEPING_S = 0.5  # of CPU time


@dataclass(frozen=True)
class _Entry:
    toml: str  # where the model lay, as the messages have it
    tree: list[BranchPoint]
    sources: list[Source]
    files: list[str]  # from the model's folder
    hashes: Mapping[str, str]
    messages: Sequence[tuple[Callable[[str], None], str]]


def hashed_inputs(
    toml: Path, files: Sequence[Path], known: Mapping[str, str] | None = None
) -> tuple[dict[str, str], tuple[Path, ...]]:
    """The SHA-256 by name, and the paths: `toml`, then the files with their sidecars. `known` are not hashed again."""
    inputs = tuple(dict.fromkeys([toml, *_with_sidecars(files)]))
    return _hashes(toml, inputs, known or {}), inputs


def kept_or_parsed(
    top: Top, toml: Path, problems: Problems, parse: Callable[[], Parsed]
) -> tuple[Parsed, Mapping[str, str]]:
    """What `parse` gives, and any hashes found. It is spared if this code has parsed these files, in any folder."""
    if any(not kind.__module__.startswith("geohaz.") for kind in kinds().values()):
        return parse(), {}  # the key cannot vouch for that code
    key, folder = _key(top, toml), toml.parent
    if isinstance(entry := cache.recall(key), _Entry):
        files = [folder / name for name in entry.files]
        if all(map(Path.exists, files)) and _hashes(toml, _with_sidecars(files), {}) == entry.hashes:
            old_toml = Path(entry.toml)
            moves = {str(old_toml.parent / name): str(folder / name) for name in entry.files}
            moves[entry.toml] = str(toml)
            for tell, text in entry.messages:  # each starts with its file
                old = max(filter(text.startswith, moves), key=len, default="")
                tell(moves.get(old, "") + text.removeprefix(old))
            return (entry.tree, entry.sources, files), entry.hashes
    del entry
    before, started_s, started_cpu_s = len(problems.messages), time.time(), time.thread_time()
    with recording() as messages, quietly() as lines:
        tree, sources, files = parse()
    for line in lines:
        say(line)
    hashes = {}
    if len(problems.messages) == before and time.thread_time() - started_cpu_s > _WORTH_KEEPING_S:
        hashes = _hashes(toml, inputs := _with_sidecars(files), {})
        if all(file.stat().st_mtime < started_s for file in inputs):  # none was saved while it was read
            names = [str(file.relative_to(folder) if file.is_relative_to(folder) else file) for file in files]
            said = [*messages, *((say, line) for line in lines)]
            cache.keep(key, _Entry(str(toml), tree, sources, names, hashes, said))
    return (tree, sources, files), hashes


def _key(top: Top, toml: Path) -> str:
    versions = (sys.version, np.__version__, shapely.__version__, version("rasterio"))  # slow to import
    stated = (value for table in top.sources.values() if isinstance(table, dict) for value in table.values())
    is_fixed = any(isinstance(value, str) and Path(value).is_absolute() for value in stated)
    tables = (top.sources, top.logic_tree, list(top.ground_motion), is_fixed and toml.absolute().parent)
    return repr((cache.code_digest("core", "io", "model"), versions, tables))


def _with_sidecars(files: Iterable[Path]) -> list[Path]:
    return [file for path in dict.fromkeys(files) for file in files_of(path)]


def _hashes(toml: Path, files: Iterable[Path], known: Mapping[str, str]) -> dict[str, str]:
    named = {_name_in_model(file, toml): file for file in files}
    return {name: known.get(name) or sha256_of(file) for name, file in named.items()}


def _name_in_model(file: Path, toml: Path) -> str:
    try:
        return Path(os.path.relpath(file, toml.parent)).as_posix()
    except ValueError:  # on another Windows drive
        return file.as_posix()
