"""From a map's curves to its rasters: motions, amplification, the ground, and the curves themselves."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product

import numpy as np
from rasterio.transform import Affine

from geohaz.core.arrays import Floats
from geohaz.core.errors import note, warn
from geohaz.core.grid import Tile
from geohaz.core.measures import Imt, spectral
from geohaz.core.probabilities import Probability
from geohaz.hazard.curves import Reading, causes, describe
from geohaz.io.gis.rasters import Raster, read_raster, write_raster
from geohaz.io.staging import Staging
from geohaz.maps import manifest as files
from geohaz.maps.cells import MapCells
from geohaz.maps.manifest import Extra, Manifest, Picture
from geohaz.maps.reading import levels_at
from geohaz.maps.store import curve_writer
from geohaz.maps.tiles import Tiles
from geohaz.model.conditions import THICKNESS
from geohaz.site import below_pga


def _gaps(counts: Counter[int]) -> dict[str, int]:
    """Cells as a result's files count them: all causes of a value below the curve are one."""
    below = counts[Reading.BELOW] + counts[Reading.NO_SOURCE] + counts[Reading.TOO_RARE]
    return {"below": below, "above": counts[Reading.ABOVE], "at_end": counts[Reading.AT_END]}


class MapRasters:
    def __init__(self, plan: Manifest, cells: MapCells) -> None:
        self._plan, self._cells = plan, cells
        self._readings: dict[tuple[Imt, Probability, str], Counter[int]] = {}

    def names(self) -> list[str]:
        plan = self._plan
        names = [picture.file for picture in plan.maps] + [extra.file for extra in plan.extras]
        names += [files.curves_file(imt, name) for imt in plan.imts for name in plan.curve_conditions]
        names += [files.ground_file(quantity) for quantity in self._cells.values]
        if THICKNESS in self._cells.values:
            names.append(files.SOURCE_THICKNESS_FILE)
        return names + [files.amplification_file(imt) for imt in plan.imts if plan.varying]

    def write(self, imt: Imt, tiles: Tiles, stage: Staging) -> None:
        """Write all the rasters of one measure. Measures can be written side by side."""
        plan = self._plan
        motions = {name: self._read_off(imt, name, tiles, stage) for name in plan.curve_conditions}
        if plan.varying:
            what = f"{imt} on {plan.varying} over {plan.ground_name(plan.reference)}"
            if plan.response:
                ratio = self._cells.factor(plan.varying, imt)
            else:
                ratio = motions[plan.varying][0] / motions[plan.reference][0]
                what += f", at {plan.probabilities[0]}"
            self._write(stage, files.amplification_file(imt), ratio, "ratio", what, {"IMT": imt})
        for (k, level), condition in product(enumerate(plan.probabilities), plan.conditions):
            picture, beneath = (
                Picture.of_hazard(condition, imt, level, plan.ground_name(condition)),
                plan.curves_of(condition),
            )
            counts = _gaps(self._readings[imt, level, beneath])
            tags = {"IMT": imt, "POE": level.poe, "YEARS": f"{level.years:g}", "SITE_CONDITION": condition}
            tags |= {f"CELLS_{gap.upper()}": count for gap, count in counts.items() if count}
            if condition in plan.class_vs30_m_s:
                tags["VS30_M_S"] = plan.class_vs30_m_s[condition]
            values = motions[beneath][k] if beneath == condition else motions[beneath][k] * ratio
            self._write(stage, picture.file, values, picture.unit, picture.title, tags)

    def curve_readers(self, tiles: Tiles) -> dict[str, Callable[[Tile], Floats]]:
        """By the name of a file of curves, the function that reads a tile of them as it was computed."""
        sets = enumerate(product(self._plan.curve_conditions, self._plan.imts))
        return {files.curves_file(imt, name): partial(tiles.read, slab=slab) for slab, (name, imt) in sets}

    def write_ground(self, stage: Staging) -> None:
        for field in self._cells.fields:
            what = field.quantity
            self._write(stage, files.ground_file(what), self._cells.values[what], what.unit, what.name, {})
            if what == THICKNESS and isinstance(field.raster, Raster):
                source = field.raster.crop(*self._plan.grid.edges)
                self._write(stage, files.SOURCE_THICKNESS_FILE, source, what.unit, what.name, {})

    def write_extra(self, stage: Staging, extra: Extra, values: Floats) -> None:
        labels = {f"LABEL_{number}": label for number, label in enumerate(extra.labels, 1)}
        self._write(stage, extra.file, values, extra.unit, extra.title, {**extra.tags, **labels})

    def counts(self) -> dict[str, object]:
        """The manifest's account of the cells."""
        gaps = {
            f"{imt} on {condition}, {level}": _gaps(count)
            for (imt, level, condition), count in sorted(self._readings.items())
            if any(_gaps(count).values())
        }
        filled = {quantity.name: count for quantity, count in self._cells.filled.items()}
        return {"mapped": int(self._cells.mapped.sum()), "filled": filled, "off_curve": gaps}

    def warn_of_gaps(self) -> None:
        for field in self._cells.fields:
            field.report_filled(self._cells.filled[field.quantity], "cell")
        for gap in list(Reading)[1:]:
            if counts := {key: count[gap] for key, count in sorted(self._readings.items()) if count[gap]}:
                (imt, level, condition), worst = max(counts.items(), key=lambda item: item[1])
                fate = "" if gap == Reading.AT_END else " They are left as nodata."
                why = describe(gap, np.array(self._plan.levels[imt]), level.annual_rate, unit=imt.unit)
                warn(
                    f"{worst:,} of {self._cells.mapped.sum():,} cells of {imt} on {condition} at {level} lie "
                    f"{why}.{fate} manifest.json counts them for each map."
                )

    def note_soil_below_pga(self, stage: Staging) -> None:
        """Check the soil maps, once they are all written. The warning comes where a value is read."""
        plan, mapped = self._plan, self._cells.mapped
        if not plan.varying:
            return
        thickness_m = np.where(mapped, self._cells.values.get(THICKNESS, np.nan), np.nan)
        for imt in (imt for imt in spectral(plan.imts) if 0 < imt.period_s <= below_pga.SHORT_S):
            soil_g = {}
            for other in below_pga.with_witnesses([imt], plan.imts):
                paths = (
                    stage.path(files.map_file(plan.varying, other, level)) for level in plan.probabilities
                )
                soil_g[other] = np.stack([read_raster(path).values for path in paths], axis=-1)
            for doubt in below_pga.findings(soil_g, [imt], plan.response, thickness_m, "cell"):
                note(f"{doubt.sentence} {below_pga.ADVICE}")

    def _read_off(self, imt: Imt, condition: str, tiles: Tiles, stage: Staging) -> Floats:
        """Store one set of curves, and return their values by probability, row and column."""
        plan, mapped = self._plan, self._cells.mapped
        levels, annual_rates = np.array(plan.levels[imt]), [level.annual_rate for level in plan.probabilities]
        motions = np.empty((len(plan.probabilities), *mapped.shape), np.float32)
        readings = [
            self._readings.setdefault((imt, level, condition), Counter()) for level in plan.probabilities
        ]
        tags = self._tags({"IMT": imt, "SITE_CONDITION": condition})
        name = files.curves_file(imt, condition)
        read = self.curve_readers(tiles)[name]
        with curve_writer(stage.path(name), plan.grid, imt, plan.levels[imt], tags) as store:
            for tile in plan.grid.tiles():
                rates = read(tile)
                store(tile, rates)
                motions[:, tile[0], tile[1]], tile_readings = levels_at(levels, rates, annual_rates)
                for counts, annual_rate, reading in zip(readings, annual_rates, tile_readings, strict=True):
                    cause = (
                        causes(levels, rates, annual_rate, reading, imt.unit) if reading.any() else reading
                    )
                    counts.update(dict(enumerate(np.bincount(cause[mapped[tile]]).tolist())))
        return motions

    def _tags(self, tags: Mapping[str, object]) -> dict[str, object]:
        plan = self._plan
        stated = {"CAVEAT": plan.caveat, "ROCK_VS30_M_S": plan.rock_vs30_m_s}
        depths = {f"ROCK_{key.upper()}": depth_km for key, depth_km in plan.rock_depths_km.items()}
        origin = {"MODEL": plan.model_name, "GEOHAZ_VERSION": plan.geohaz_version}
        return {**tags, **origin, **depths} | {key: value for key, value in stated.items() if value}

    def _write(
        self,
        stage: Staging,
        name: str,
        values: Floats | Raster,
        unit: str,
        what: str,
        tags: Mapping[str, object],
    ) -> None:
        if not isinstance(values, Raster):
            values = Raster(np.where(self._cells.mapped, values, np.nan), Affine(*self._plan.grid.transform))
        write_raster(
            stage.path(name), values, tags=self._tags({**tags, "UNITS": unit}), unit=unit, description=what
        )
