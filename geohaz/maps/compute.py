"""Computing a map: plan the cells, run the tiles, then store the result."""

import hashlib
import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geohaz.core.arguments import Numbers, Poes, Words, check_code_given, chosen_imts, listed, lone_condition
from geohaz.core.arrays import Floats
from geohaz.core.bundled import VERSION
from geohaz.core.errors import GeohazError, option
from geohaz.core.grid import Grid
from geohaz.core.probabilities import probabilities
from geohaz.core.results import presenters
from geohaz.core.threads import cores, in_threads
from geohaz.gmm.base import Scenarios
from geohaz.hazard.engine import Engine
from geohaz.io.gis.regions import Region, as_region
from geohaz.io.model.reader import as_model
from geohaz.io.reading import using
from geohaz.io.staging import MANIFEST, staging
from geohaz.maps.cells import Cells, MapCells
from geohaz.maps.extras import DeaggRasters, FractileMaps, MapExtra, MapRun
from geohaz.maps.manifest import INPUTS_FILE, REGION_FILE, Manifest, Presentation
from geohaz.maps.rasters import MapRasters
from geohaz.maps.result import Result, open_result, write_outputs
from geohaz.maps.store import archive_names, write_inputs
from geohaz.maps.tiles import Progress, Runner, Tiles
from geohaz.model.conditions import BASIN_DEPTHS, THICKNESS, Condition
from geohaz.model.model import Model
from geohaz.studies.curves import level_ladder
from geohaz.studies.ground import chosen_conditions, on_depths, on_vs30, outline_of, warn_of_ranges

_CELLS_IN_HAND = 4_000_000


def compute_map(
    model: Model | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    resolution_deg: float | None = None,
    bounds: Sequence[float] | None = None,
    region: Any = None,
    imt: Words = None,
    poe: Poes = None,
    return_period_yr: Numbers = None,
    years: float | None = None,
    condition: Words = None,
    vs30_m_s: float | None = None,
    z1p0_km: float | None = None,
    z2p5_km: float | None = None,
    fractiles: Numbers = None,
    samples: int | None = None,
    seed: int = 0,
    crs: str | None = None,
    workbook_step_deg: float | None = None,
    deagg: bool = False,
    code: str | os.PathLike[str] | None = None,
    site_class: str | None = None,
    risk_category: str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    use: Mapping[str, str] | None = None,
) -> Result:
    """Compute hazard maps, with their web page, QGIS project and workbook, as `geohaz map` does.

    What is not stated defaults to the model's own. An interrupted run resumes in the same `output`.

    Parameters
    ----------
    model : Model, str or path
        A model, or its name or folder.
    output : path, optional
        The folder to write. Without one, the result lives in a temporary folder until you `save` it.
    resolution_deg : float, optional
        The size of a cell.
    bounds : four floats, optional
        The west, south, east and north cell centres.
    region : str, path, shapely polygon or GeoDataFrame, optional
        What to cut the map to: a US state, "CONUS", a polygon layer, a polygon in degrees, or a frame in any CRS.
    imt, condition : str or list of str, optional
        Measures, such as "PGA", "SA(0.2)" or "PGV", and site conditions.
    poe, return_period_yr, years : optional
        Probabilities of exceedance in `years`, such as "2%", and return periods; one or a list of each.
    vs30_m_s, z1p0_km, z2p5_km : float, optional
        Replace the reference rock's.
    fractiles : float or list of float, optional
        Adds maps of these. `samples` and `seed` are as in `compute_uncertainty`.
    crs : str, optional
        Projects the published rasters.
    workbook_step_deg : float, optional
        The spacing of the workbook's sites.
    deagg : bool
        Adds rasters of mean magnitude, mean distance and the controlling source.
    code, site_class, risk_category : optional
        Adds rasters of a design code's values, as in `design_values`, for `Result.lookup_design`. With no class,
        each cell has that of the model's Vs30 raster, or else the code's default. A lone `condition` is also
        the code's.
    threads : int, optional
        By default, one a core.
    scheduler : str, optional
        The address of a dask cluster to run the tiles on.
    progress : callable, optional
        Called with a stage's name, its steps done and its steps in all.
    use : dict, optional
        The layer to read from the region's file, such as {"layer": "counties"}.

    Returns
    -------
    Result

    Examples
    --------
    >>> import shapely
    >>> area = shapely.box(-80.1, 32.8, -80.0, 32.9)
    >>> result = geohaz.compute_map("south-carolina", region=area, imt="PGA", poe="2%", condition="rock")
    >>> result.to_dataframe().shape
    (25, 3)
    """
    model = as_model(model)
    with using(use):
        outline = None if region is None else as_region(region)
    model = on_vs30(model, chosen := chosen_conditions(model, condition), vs30_m_s)
    model = on_depths(model, chosen, z1p0_km=z1p0_km, z2p5_km=z2p5_km)
    conditions = [model.conditions[asked.name] for asked in chosen]
    imts, design = chosen_imts(imt, model.imts), None
    grid = _grid(model, resolution_deg, bounds, outline)
    if code is not None:
        from geohaz.maps.design.rasters import DesignMaps

        if vs30_m_s is not None:
            raise GeohazError(
                f"A design code sets its own Vs30. Give {option('--site-class')}, not {option('--vs30', 'vs30_m_s')}."
            )
        design = DesignMaps(model, code, site_class, risk_category, lone_condition(condition), grid)
        if design.sediment:
            conditions = list(dict.fromkeys([*conditions, design.sediment]))
            imts = tuple(dict.fromkeys([*imts, *design.code.imts]))
    check_code_given(code, site_class=site_class, risk_category=risk_category)
    reference, varying = next(iter(model.conditions)), _varying(conditions)
    thickness = varying.field(THICKNESS) if varying else None
    plan = Manifest(
        geohaz_version=VERSION,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        model_name=model.name,
        description=model.description,
        caveat=model.caveat,
        settings=model.settings,
        input_hashes=model.input_hashes,
        grid=grid,
        region=outline.name if outline else None,
        imts=imts,
        probabilities=probabilities(listed(poe), listed(return_period_yr), years, model.probabilities),
        conditions=tuple(mapped.name for mapped in conditions),
        reference=reference,
        varying=varying.name if varying else None,
        class_vs30_m_s={
            mapped.name: mapped.base.vs30_m_s
            for mapped in conditions
            if mapped.name != reference and not mapped.fields
        },
        levels=dict(zip(imts, map(tuple, level_ladder(model, imts).tolist()), strict=True)),
        rock_vs30_m_s=model.rock.vs30_m_s if "rock" in model.settings or vs30_m_s else None,
        model_file=next(iter(archive_names(model.input_files))),
        response=varying.response if varying else None,
        missing_m=thickness.missing if thickness else None,
        cells={},
        files={},
        presentation=Presentation(crs, workbook_step_deg),
        rock_depths_km={
            depth.key: depth_km
            for depth in BASIN_DEPTHS
            if (depth_km := getattr(model.rock, depth.key)) is not None
        },
        depth_fallbacks={
            field.quantity.name: field.fallback
            for field in (varying.fields if varying else ())
            if field.quantity in BASIN_DEPTHS and field.raster and field.missing is not None
        },
    )
    extras: list[MapExtra] = [design] if design else []
    plan = design.planned(plan) if design else plan
    if listed(fractiles) or samples is not None or seed:
        extras.append(FractileMaps(model, plan, listed(fractiles), samples, seed))
    if deagg:
        extras.append(DeaggRasters(model))
    plan = replace(plan, extras=tuple(raster for extra in extras for raster in extra.rasters(plan)))
    for writer in presenters.map_outputs():
        writer.check(plan)
    folder = Path(tempfile.mkdtemp(prefix="geohaz-") if output is None else output)
    try:
        _run(model, plan, extras, outline, folder, threads, scheduler, progress or (lambda *_: None))
    except BaseException:
        if output is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    result = open_result(folder)
    if output is None:
        weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    return result


def _varying(conditions: Sequence[Condition]) -> Condition | None:
    """The one whose ground differs from place to place."""
    varying = [condition for condition in conditions if condition.fields]
    if len(varying) > 1:
        raise GeohazError(
            f"The ground of both {varying[0].name} and {varying[1].name} varies by place, and a map holds one such. "
            f"Make a map of each, with {option('--condition')}."
        )
    if off_rock := [
        condition.name for condition in conditions if condition.response and not condition.on_rock
    ]:
        raise GeohazError(
            f"{off_rock[0]} cannot be mapped: its transfer function must start from the reference rock."
        )
    return next(iter(varying), None)


def _run(
    model: Model,
    plan: Manifest,
    extras: Sequence[MapExtra],
    region: Region | None,
    folder: Path,
    threads: int | None,
    scheduler: str | None,
    progress: Progress,
) -> None:
    cells = MapCells(plan, region, model)
    rasters = MapRasters(plan, cells)
    warn_of_ranges(
        model, *outline_of(plan.grid.bounds), [cells.ground(name).grounds for name in plan.curve_conditions]
    )
    with staging(folder) as stage:
        design_files = plan.design.files if plan.design else ()
        for_people = (
            name for writer in presenters.map_outputs() for name in writer.names(plan, rasters.names())
        )
        stage.claim([*rasters.names(), *for_people, *design_files, INPUTS_FILE, MANIFEST])
        inputs = (
            VERSION,
            model.input_hashes,
            plan.grid,
            plan.levels,
            [(name, model.conditions[name].base) for name in plan.curve_conditions],
            _answers(model, plan),
            region and region.outline.wkb,
        )
        scratch = stage.scratch(hashlib.sha256(repr(inputs).encode()).hexdigest()[:16])
        runner, ladders = Runner(scratch, threads, scheduler, progress), level_ladder(model, plan.imts)
        slabs = len(plan.curve_conditions) * len(plan.imts)
        tiles = Tiles(runner, "curves", plan.grid, cells.computed, slabs, ladders.shape[1])
        engine = Engine(model, plan.imts, ladders)
        tiles.compute(
            "Computing hazard",
            cells.jobs(engine, plan.curve_conditions, cells.computed),
            partial(_curves, engine),
            # For costly cells on one ground: each job would prepare anew any grounds that there is no room to keep.
            in_bands=any(gmm_class.needs_geometry for gmm_class in engine.groups.by_class)
            and not (plan.varying or plan.curve_conditions[1:]),
        )
        del engine  # its tables are large
        # Each measure holds whole rasters while it is written, so a large map writes few at a time.
        writers = min(threads or cores(), max(_CELLS_IN_HAND // cells.mapped.size, 1))
        progress("Writing rasters", 0, len(plan.imts))
        for done, _ in enumerate(
            in_threads(lambda imt: rasters.write(imt, tiles, stage), plan.imts, writers), 1
        ):
            progress("Writing rasters", done, len(plan.imts))
        rasters.write_ground(stage)
        write_inputs(stage.path(INPUTS_FILE), model.input_files)
        if region:
            stage.path(REGION_FILE).write_text(shapely.to_geojson(region.outline), encoding="utf-8")
        rasters.warn_of_gaps()
        rasters.note_soil_below_pga(stage)
        plan = replace(plan, cells=rasters.counts(), files=stage.inventory())
        staged = Result(stage.path(MANIFEST).parent, plan, model, rasters.curve_readers(tiles))
        for extra in extras:
            extra.compute(MapRun(staged, cells, runner, partial(rasters.write_extra, stage), stage.path))
        write_outputs(staged, stage, progress, threads)
        replace(plan, files=stage.inventory()).write(stage.path(MANIFEST))
        stage.commit()


def _curves(engine: Engine, cells: Cells) -> Floats:
    """Rates by condition and measure, cell and level. They are in that order in memory, as a tile is written."""
    rates = [engine.rates(cells.lon, cells.lat, grounds)[:, 0].swapaxes(0, 1) for grounds in cells.grounds]
    return np.concatenate(rates, out=np.empty((sum(map(len, rates)), *rates[0].shape[1:]), np.float32))


def _answers(model: Model, plan: Manifest) -> bytes:
    """A sample of what the ground-motion models predict. One registered from Python has no file to hash."""
    scenarios = Scenarios.of(
        [5.2, 6.1, 7.4], [2.0, 40.0, 180.0], [6.0, 41.0, 181.0], ground=model.rock
    ).as_trial()
    return np.round([gmm.predict(imt, scenarios) for gmm in model.gmms for imt in plan.imts], 9).tobytes()


def _grid(
    model: Model, resolution_deg: float | None, bounds: Sequence[float] | None, region: Region | None
) -> Grid:
    resolution_deg = model.resolution_deg if resolution_deg is None else resolution_deg
    if bounds is None and region:
        return Grid.covering(region.outline.bounds, resolution_deg, snap=True)
    if (bounds := model.bounds if bounds is None else bounds) is None:
        raise GeohazError(
            f"The model {model.name} has no bounds in [map]. "
            f"Give {option('--bounds W S E N', 'bounds')} or {option('--region')}."
        )
    return Grid.covering(bounds, resolution_deg)
