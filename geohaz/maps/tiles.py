"""Work on a map, a tile at a time, on threads or a dask cluster. Finished tiles stay on disk, so a run resumes."""

import itertools
import logging
import math
import os
import pickle
import shutil
import warnings
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from geohaz.core.arrays import Bools, Floats
from geohaz.core.bundled import VERSION
from geohaz.core.errors import GeohazError, option
from geohaz.core.grid import TILE_CELLS, Grid, Tile
from geohaz.core.threads import in_threads

_Key = TypeVar("_Key")
_Job = TypeVar("_Job")
_Done = TypeVar("_Done")

_CONNECT_S = 10
_JOBS_A_THREAD = 3  # in hand at a time, so that finished tiles do not pile up on the workers


def on_cluster(
    address: str, work: Callable[[_Job], _Done], jobs: Iterable[tuple[_Key, _Job]]
) -> Iterator[tuple[_Key, _Done]]:
    """Results with their keys, as they finish. The scheduler reruns whatever a lost worker held."""
    try:
        import distributed
    except ImportError:
        raise GeohazError(
            f"{option('--scheduler')} needs dask.distributed. Install geohaz with its extra [cluster]."
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise GeohazError(
            f"No dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` printed."
        ) from None
    with client:
        try:
            yield from _results(client, distributed.as_completed(loop=client.loop), work, iter(jobs))
        except GeohazError:
            raise
        except Exception as error:  # whatever went wrong on another machine arrives here
            raise GeohazError(
                f"The cluster at {address} failed ({type(error).__name__}: {error}). Check that its workers have "
                f"geohaz {VERSION} and enough memory, then run again: the finished tiles are kept."
            ) from None


def _results(
    client: Any, finished: Any, work: Callable[[_Job], _Done], jobs: Iterator[tuple[_Key, _Job]]
) -> Iterator[tuple[_Key, _Done]]:
    if not client.nthreads():
        logging.getLogger("geohaz").info("The cluster has no workers yet. Waiting for one.")
    with warnings.catch_warnings():
        # Unlike scattered data, a task's arguments stay with the scheduler, and so outlive any worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(_unpack, VERSION, zlib.compress(_pickled(work), 1), pure=False)
    keys: dict[Any, _Key] = {}
    while True:
        room = _JOBS_A_THREAD * max(sum(client.nthreads().values()), 1) - len(keys)
        for key, job in itertools.islice(jobs, max(room, 0)):
            future = client.submit(_run, VERSION, shared, pickle.dumps(job), pure=False)
            keys[future] = key
            finished.add(future)
        if not keys:
            return
        future = next(finished)
        yield keys.pop(future), future.result()


def _pickled(work: object) -> bytes:
    import cloudpickle  # which can carry a ground-motion model that a user's script defines

    return bytes(cloudpickle.dumps(work))


def _unpack(version: str, packed: bytes) -> Any:
    _check_version(version)
    return pickle.loads(zlib.decompress(packed))


def _run(version: str, work: Callable[[Any], Any], job: bytes) -> Any:
    _check_version(version)
    threadpool_limits(1)  # dask's own threads fill the cores
    return work(pickle.loads(job))


def _check_version(version: str) -> None:
    if version != VERSION:
        raise GeohazError(
            f"A worker has geohaz {VERSION}, not {version}. Install the same release everywhere."
        )


_FEW_TILES, _FEW_CELLS, _BAND_ROWS = 16, 500, 4
_DISK_PER_TILE_BYTE = 1.9  # the tiles, and then the result beside them


Progress: TypeAlias = Callable[[str, int, int], None]  # a stage's name, its steps done, and its steps in all


@dataclass(frozen=True)
class Runner:
    """Where tiles are computed and kept."""

    folder: Path
    threads: int | None
    scheduler: str | None
    progress: Progress


class Tiles:
    """A file a tile: float32 values by slab, row, column and `depth`, and then their checksum.

    `name` tells this work's files from others in the runner's folder. Only the `wanted` cells are computed.
    """

    def __init__(
        self,
        runner: Runner,
        name: str,
        grid: Grid,
        wanted: Bools,
        slabs: int,
        depth: int = 1,
        side: int = TILE_CELLS,
    ) -> None:
        self._runner, self._name, self._wanted, self._slabs, self._depth = runner, name, wanted, slabs, depth
        self._tiles = [tile for tile in grid.tiles(side) if wanted[tile].any()]

    def compute(
        self, title: str, job: Callable[[Tile], _Job], work: Callable[[_Job], Floats], in_bands: bool = False
    ) -> None:
        """Compute the tiles that an earlier run did not finish.

        `job` gives what a tile needs. `work`, which may run on another machine, gives values by slab, cell and depth.
        With `in_bands`, a map of a few large tiles goes some rows at a time, which keeps every thread busy and soon
        gives the time left. That is for work whose jobs have no cost but their cells'.
        """
        runner, tiles = self._runner, self._tiles
        # The fullest go first, so that the threads end together.
        waiting = sorted(
            (tile for tile in tiles if not self._finished(tile)), key=lambda tile: -self._wanted[tile].sum()
        )
        if kept := len(tiles) - len(waiting):
            logging.getLogger("geohaz").info(f"Resuming: {kept} of {len(tiles)} tiles are done.")
        few = len(tiles) < _FEW_TILES and self._wanted.sum() > _FEW_CELLS
        rows = _BAND_ROWS if in_bands and few and not runner.scheduler else len(self._wanted)
        bands = [(tile, band) for tile in waiting for band in self._bands(tile, rows)]
        steps = sum(len(self._bands(tile, rows)) for tile in tiles)
        runner.progress(title, steps - len(bands), steps)
        if not waiting:
            return
        self._check_room(waiting)
        if runner.scheduler:
            results = on_cluster(runner.scheduler, work, ((tile, job(tile)) for tile in waiting))
            finished = (self._store(tile, values) for tile, values in results)
        elif len(bands) > len(waiting):
            finished = self._joined(bands, in_threads(lambda pair: work(job(pair[1])), bands, runner.threads))
        else:
            finished = in_threads(lambda tile: self._store(tile, work(job(tile))), waiting, runner.threads)
        with closing(finished):
            for done, _ in enumerate(finished, steps - len(bands) + 1):
                runner.progress(title, done, steps)

    def _bands(self, tile: Tile, rows: int) -> list[Tile]:
        tops = range(tile[0].start, tile[0].stop, rows)
        bands = ((slice(top, min(top + rows, tile[0].stop)), tile[1]) for top in tops)
        return [band for band in bands if self._wanted[band].any()]

    def _joined(
        self, bands: list[tuple[Tile, Tile]], results: Generator[Floats, None, None]
    ) -> Generator[Tile, None, None]:
        """Yield each band's tile, and store it once it is whole."""
        parts = []
        with closing(results):
            for (tile, _), values in zip(bands, results, strict=True):
                parts.append(values)
                if sum(part.shape[1] for part in parts) == self._wanted[tile].sum():
                    self._store(tile, np.concatenate(parts, axis=1))
                    parts = []
                yield tile

    def read(self, tile: Tile, slab: int) -> Floats:
        """By row, column and depth; NaN where it was not wanted."""
        shape = self._shape(tile)[1:]
        if not self._wanted[tile].any():
            return np.full(shape, np.nan, np.float32)
        count = math.prod(shape)
        return np.fromfile(self._path(tile), np.float32, count, offset=4 * count * slab).reshape(shape)

    def whole(self, slab: int) -> Floats:
        """By row, column and depth, for the whole map."""
        values = np.full((*self._wanted.shape, self._depth), np.nan, np.float32)
        for tile in self._tiles:
            values[tile] = self.read(tile, slab)
        return values

    def _store(self, tile: Tile, by_cell: Floats) -> Tile:
        if self._wanted[tile].all():
            values = np.ascontiguousarray(by_cell, np.float32)
        else:
            values = np.full(self._shape(tile), np.nan, np.float32)
            values[:, self._wanted[tile]] = by_cell
        with self._path(tile).open("wb") as file:
            with suppress(AttributeError, OSError):  # where it can be had, room that is reserved fills faster
                os.posix_fallocate(file.fileno(), 0, values.nbytes)
            file.write(values.data)
            file.write(zlib.crc32(values.data).to_bytes(4))
        return tile

    def _finished(self, tile: Tile) -> bool:
        """Whether the file is whole: a kill, a full disk or a power cut may have left part of one."""
        path = self._path(tile)
        if not path.is_file() or path.stat().st_size != 4 * math.prod(self._shape(tile)) + 4:
            return False
        data = memoryview(path.read_bytes())
        return zlib.crc32(data[:-4]).to_bytes(4) == data[-4:]

    def _check_room(self, tiles: list[Tile]) -> None:
        needed = _DISK_PER_TILE_BYTE * 4 * sum(math.prod(self._shape(tile)) for tile in tiles)
        if needed > (free := shutil.disk_usage(self._runner.folder).free):
            raise GeohazError(
                f"{self._runner.folder.parents[1]}: this map needs about {needed / 1e9:,.2f} GB of disk, and "
                f"{free / 1e9:,.2f} GB is free. Make room, or ask for a coarser "
                f"{option('--resolution', 'resolution_deg')} or fewer measures."
            )

    def _shape(self, tile: Tile) -> tuple[int, ...]:
        return self._slabs, *(span.stop - span.start for span in tile), self._depth

    def _path(self, tile: Tile) -> Path:
        return self._runner.folder / f"{self._name}-{tile[0].start}-{tile[1].start}.f32"
