"""A map's hazard curves, computed a tile at a time and kept on disk, so that memory does not grow with the map."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from geohaz.api.map_cells import MapCells
from geohaz.arrays import Floats
from geohaz.grid import Tile
from geohaz.hazard.engine import Engine
from geohaz.hazard.threads import in_threads
from geohaz.hazard.varied_ground import VariedGround
from geohaz.imt import Imt
from geohaz.io.manifest import Manifest
from geohaz.model.model import Model


class Tiles:
    """A file a tile, of float32 rates by condition, measure, row, column and level. A whole file is a finished tile."""

    def __init__(self, plan: Manifest, cells: MapCells, folder: Path) -> None:
        self._plan, self._cells, self._folder = plan, cells, folder

    def compute(self, model: Model, threads: int | None, progress: Callable[[int, int], None]) -> None:
        """Compute the tiles that an earlier run did not finish."""
        tiles = self._plan.grid.tiles()
        waiting = [tile for tile in tiles if not self._finished(tile)]
        progress(len(tiles) - len(waiting), len(tiles))
        if waiting:
            engine = Engine(model, self._plan.imts, np.array(self._plan.levels_g))
            soil = None
            if "soil" in self._plan.curve_conditions:
                soil = VariedGround(engine, model.soil_base, *self._cells.ground(np.s_[:, :]))
            finished = in_threads(
                lambda tile: self._store(tile, self._rates(engine, soil, tile)), waiting, threads
            )
            for done, _ in enumerate(finished, len(tiles) - len(waiting) + 1):
                progress(done, len(tiles))

    def read(self, tile: Tile, imt: Imt, condition: str) -> Floats:
        """One measure's rates, by row, column and level; NaN outside the region."""
        shape = self._shape(tile)[2:]
        count = int(np.prod(shape))
        plan = self._plan
        offset = 4 * count * (plan.curve_conditions.index(condition) * len(plan.imts) + plan.imts.index(imt))
        return np.fromfile(self._path(tile), np.float32, count, offset=offset).reshape(shape)

    def _rates(self, engine: Engine, soil: VariedGround | None, tile: Tile) -> Floats:
        needed = self._cells.computed[tile]
        lon, lat = (axis[needed] for axis in self._plan.grid.centres(tile))
        rates = np.full(self._shape(tile), np.nan, np.float32)
        rates[0][:, needed] = engine.rates(lon, lat).swapaxes(0, 1)
        if soil:
            ground = (values[needed] for values in self._cells.ground(tile))
            rates[1][:, needed] = soil.rates(lon, lat, *ground).swapaxes(0, 1)
        return rates

    def _store(self, tile: Tile, rates: Floats) -> None:
        partial = self._path(tile).with_suffix(".part")
        partial.write_bytes(rates.data)
        partial.replace(self._path(tile))

    def _finished(self, tile: Tile) -> bool:
        path = self._path(tile)
        return path.is_file() and path.stat().st_size == 4 * np.prod(self._shape(tile))

    def _shape(self, tile: Tile) -> tuple[int, ...]:
        plan = self._plan
        return (
            len(plan.curve_conditions),
            len(plan.imts),
            *(span.stop - span.start for span in tile),
            len(plan.levels_g),
        )

    def _path(self, tile: Tile) -> Path:
        return self._folder / f"{tile[0].start}-{tile[1].start}.f32"
