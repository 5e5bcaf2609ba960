"""Writing a result so that it appears whole or not at all, and harms nothing else in its folder.

Files are written to `.geohaz/new`. Renaming that to `.geohaz/ready` is the one step that commits them. They
are then moved into place, the manifest last; if that is cut short, the next reader or writer finishes it.
"""

import itertools
import json
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from geohaz import __version__
from geohaz.errors import GeohazError, warn
from geohaz.io.hashing import sha256_of

MANIFEST = "manifest.json"
FORMAT_VERSION = 1
_WORK = ".geohaz"
# A manifest that has none of the other keys is a hazard map's.
KINDS = {"scenario": "a scenario map", "records": "records", "column": "a soil column", "map": "a hazard map"}


class Staging:
    """One writer's hold on a result folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._new = folder / _WORK / "new"
        shutil.rmtree(self._new, ignore_errors=True)
        self._new.mkdir()
        self._hashes: dict[tuple[str, int, int], str] = {}

    def path(self, name: str) -> Path:
        """Where to write the file that will be `name` in the result."""
        path = self._new / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def scratch(self, fingerprint: str) -> Path:
        """A folder that outlives an interrupted run, for as long as the next run has the same fingerprint."""
        folder = self.folder / _WORK / f"tiles-{fingerprint}"
        for other in folder.parent.glob("tiles-*"):
            if other != folder:
                shutil.rmtree(other)
        folder.mkdir(exist_ok=True)
        return folder

    def claim(self, names: Iterable[str]) -> None:
        """Refuse to go on if any of these names is taken by a file that geohaz did not write."""
        ours = _listed(self.folder)
        known = {*ours, MANIFEST} if ours else set()
        if taken := [name for name in names if name not in known and (self.folder / name).exists()]:
            raise GeohazError(
                f"{self.folder / taken[0]}: is not part of a geohaz result, and would be overwritten. "
                "Move it away, or choose another output folder."
            )

    def inventory(self) -> dict[str, dict[str, object]]:
        """The size and hash of every file written so far."""
        listing: dict[str, dict[str, object]] = {}
        for name, path in _files(self._new):
            status = path.stat()
            if (key := (name, status.st_size, status.st_mtime_ns)) not in self._hashes:
                self._hashes[key] = sha256_of(path)
            listing[name] = {"bytes": status.st_size, "sha256": self._hashes[key]}
        return listing

    def describe(self, content: Mapping[str, object]) -> None:
        """Write the manifest of a result that is not a hazard map. One key of `content` is its kind."""
        head = {"format_version": FORMAT_VERSION, "geohaz_version": __version__}
        text = json.dumps({**head, **content, "files": self.inventory()}, indent=1)
        self.path(MANIFEST).write_text(text, encoding="utf-8")

    def commit(self) -> None:
        self.claim(name for name, _ in _files(self._new))
        self._keep_edits()
        self._new.rename(self.folder / _WORK / "ready")
        _move_into_place(self.folder)
        for tiles in (self.folder / _WORK).glob("tiles-*"):
            shutil.rmtree(tiles)

    def _keep_edits(self) -> None:
        """Copy aside any file that the user has changed and that is about to be replaced."""
        for name, digest in _listed(self.folder).items():
            path = self.folder / name
            if (self._new / name).exists() and path.is_file() and sha256_of(path) != digest:
                copies = (path.with_name(f"{path.stem}.edited-{n}{path.suffix}") for n in itertools.count(1))
                copy = shutil.copyfile(path, next(one for one in copies if not one.exists()))
                warn(f"{path} has changed since geohaz wrote it. That version is kept as {copy.name}.")


def kind_of(manifest: Mapping[str, object]) -> str:
    return next((kind for kind in KINDS if kind in manifest), "map")


def check_folder(folder: Path, kind: str, inputs: Iterable[Path | None] = ()) -> None:
    """A result takes the place of the folder's earlier one, which must be of its kind and none of its inputs."""
    if not (listed := _listed(folder)):
        return
    if (held := kind_of(json.loads((folder / MANIFEST).read_bytes()))) != kind:
        raise GeohazError(f"{folder}: holds {KINDS[held]}, which would be lost. Choose another folder.")
    replaced = {(folder / name).resolve() for name in listed}
    if lost := [path for path in inputs if path and path.resolve() in replaced]:
        raise GeohazError(f"{lost[0]}: is an input, and would be lost. Choose another output folder.")


@contextmanager
def staging(folder: Path, kind: str = "map") -> Iterator[Staging]:
    """Hold a folder for writing. Unless the block commits, what is in the folder stays as it was."""
    if folder.exists() and not folder.is_dir():
        raise GeohazError(f"{folder}: is a file. Give a folder for the output.")
    with _locked(folder, wait_s=0):
        _move_into_place(folder)
        check_folder(folder, kind)
        try:
            yield Staging(folder)
        finally:
            shutil.rmtree(folder / _WORK / "new", ignore_errors=True)


def settle(folder: Path) -> None:
    """Finish a commit that was cut short, so that the folder can be read."""
    if (folder / _WORK / "ready").is_dir():
        with _locked(folder, wait_s=10):
            _move_into_place(folder)


@contextmanager
def _locked(folder: Path, wait_s: float) -> Iterator[None]:
    from filelock import FileLock, Timeout

    (folder / _WORK).mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / _WORK / "lock")  # the system releases it when its holder dies
    try:
        lock.acquire(timeout=wait_s)
    except Timeout:
        raise GeohazError(
            f"{folder}: another geohaz is writing here. Wait for it, or choose another folder."
        ) from None
    try:
        yield
    finally:
        lock.release()


def _move_into_place(folder: Path) -> None:
    ready = folder / _WORK / "ready"
    if (ready / MANIFEST).is_file():
        fresh = _listed(ready)
        for name, digest in _listed(folder).items():
            stale = folder / name
            # One that the user has changed is theirs now.
            if name not in fresh and stale.is_file() and sha256_of(stale) == digest:
                stale.unlink()
                with suppress(OSError):
                    stale.parent.rmdir()
        for name, path in sorted(_files(ready), key=lambda item: item[0] == MANIFEST):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            path.replace(folder / name)
    shutil.rmtree(ready, ignore_errors=True)


def _files(folder: Path) -> list[tuple[str, Path]]:
    return [
        (path.relative_to(folder).as_posix(), path) for path in sorted(folder.rglob("*")) if path.is_file()
    ]


def _listed(folder: Path) -> dict[str, str]:
    """The hashes of the files that the folder's manifest lists, leaving out any that lie outside it."""
    try:
        files = json.loads((folder / MANIFEST).read_bytes())["files"]
        root = folder.resolve()
        return {name: files[name]["sha256"] for name in files if root in (folder / name).resolve().parents}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
