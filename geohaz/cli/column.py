"""`geohaz column`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geohaz.cli import options
from geohaz.cli.options import OutputFormat
from geohaz.cli.output import print_caveat, print_rows, progress_display
from geohaz.errors import GeohazError, warn

if TYPE_CHECKING:
    from geohaz.site.randomise import Variation

_VARIED = ("velocity", "layering", "curves")


def column(
    profile: Annotated[Path, typer.Argument(help="A table of layers from the surface down, then the rock.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
    ],
    model: Annotated[
        str | None, typer.Option(help="Input: this model's rock uniform hazard spectrum.")
    ] = None,
    lat: options.Lat = None,
    lon: options.Lon = None,
    poe: Annotated[str | None, typer.Option(help="Probability of exceedance: 2% or 0.02.")] = None,
    return_period: Annotated[float | None, typer.Option(help="Return period in years.")] = None,
    years: options.Years = None,
    mag: Annotated[float | None, typer.Option(help="Input: an earthquake of this moment magnitude.")] = None,
    distance_km: Annotated[float | None, typer.Option(help="Its hypocentral distance.")] = None,
    duration_s: Annotated[
        float | None, typer.Option(help="In place of the earthquake's own duration.")
    ] = None,
    spectrum: Annotated[Path | None, typer.Option(help="Input: a table of period_s and value_g.")] = None,
    record: Annotated[
        Path | None, typer.Option(help="Input: a rock outcrop record, .AT2 or columns.")
    ] = None,
    unit: Annotated[str | None, typer.Option(help="Of the record, if it does not say.")] = None,
    time_step: Annotated[
        float | None, typer.Option(help="Of the record in seconds, if it does not say.")
    ] = None,
    curves: Annotated[
        Path | None, typer.Option(help="A table of your own modulus and damping curves.")
    ] = None,
    water_table_m: Annotated[float | None, typer.Option(help="Its depth.  [default: 0]")] = None,
    linear: Annotated[bool, typer.Option("--linear", help="Keep the small-strain properties.")] = False,
    realisations: Annotated[
        int | None, typer.Option(min=2, max=2000, metavar="N", help="Random profiles.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="S", help="The same seed gives the same profiles.")] = 1,
    vary: Annotated[
        str | None, typer.Option(help="What varies.  [default: velocity,layering,curves]")
    ] = None,
    sigma_ln_vs: Annotated[
        float | None, typer.Option(help="Scatter of velocity.  [default: by Vs30]")
    ] = None,
    depth_range_m: Annotated[str | None, typer.Option(help="Vary the depth to rock, such as 80,120.")] = None,
    hazard: Annotated[bool, typer.Option("--hazard", help="With --model: soil hazard curves too.")] = False,
    output_format: options.Format = OutputFormat.TABLE,
) -> None:
    """Carry a rock motion up through a soil profile: surface spectra, transfer functions and strains."""
    from dataclasses import asdict

    from geohaz.api import column_input
    from geohaz.api.column import analyse
    from geohaz.api.column_files import spectra_table, write_column
    from geohaz.api.column_hazard import SoilHazard, soil_hazard
    from geohaz.io.model_file import load_model
    from geohaz.io.profiles import read_profile
    from geohaz.io.record_targets import read_target
    from geohaz.io.records import read_record
    from geohaz.io.staging import check_folder
    from geohaz.site.randomise import realise

    if sum(one is not None for one in (model, spectrum, record)) > 1:
        raise GeohazError("Give only one of --model, --spectrum and --record.")
    of_site = {"lat": lat, "lon": lon, "poe": poe, "return-period": return_period, "years": years}
    _only_with("--model", model, of_site | {"hazard": hazard or None})
    _only_with("--record", record, {"unit": unit, "time-step": time_step})
    _only_with(
        "random vibration, not --record",
        not record,
        {"mag": mag, "distance-km": distance_km, "duration-s": duration_s},
    )
    _only_with(
        "--realisations",
        realisations,
        {"vary": vary, "sigma-ln-vs": sigma_ln_vs, "depth-range-m": depth_range_m},
    )
    if (mag is None) != (distance_km is None):
        raise GeohazError("Give both --mag and --distance-km.")
    earthquake = None if mag is None or distance_km is None else (mag, distance_km)
    variation = _variation(vary, sigma_ln_vs, depth_range_m)
    check_folder(output, "column", (profile, curves, spectrum, record))
    stated = read_profile(profile, curves, water_table_m)
    loaded = load_model(model) if model else None
    if loaded:
        if lon is None or lat is None:
            raise GeohazError("--model needs a site. Give --lat and --lon.")
        motion = column_input.from_model(
            stated,
            loaded,
            lon,
            lat,
            poe=poe,
            return_period_yr=return_period,
            years=years,
            earthquake=earthquake,
            duration_s=duration_s,
        )
    elif record:
        motion = column_input.from_record(read_record(record, unit, time_step), record.name)
    elif not earthquake:
        raise GeohazError(
            "--spectrum needs --mag and --distance-km, which set the duration of shaking."
            if spectrum
            else "Give the rock motion: --model with a site, --mag with --distance-km, --spectrum or --record."
        )
    elif spectrum:
        target = read_target(spectrum)
        motion = column_input.from_spectrum(
            spectrum.name, target.periods_s, target.values_g, *earthquake, duration_s
        )
    else:
        motion = column_input.from_earthquake(stated, *earthquake, duration_s)
    columns = realise(stated, variation, realisations, seed) if realisations else [stated.sliced()]
    result = analyse(stated, columns, motion.shaking, motion.periods_s, linear=linear)
    hazards, doubts = list[SoilHazard](), list[str]()
    if loaded and hazard:
        with progress_display() as progress:
            hazards, doubts = soil_hazard(loaded, motion, stated, columns, linear=linear, progress=progress)
    for problem in (problems := result.problems + doubts):
        warn(problem)
    about = {
        "profile": profile.name,
        "rock_motion": motion.title,
        "method": "linear" if linear else "equivalent-linear",
        "water_table_m": stated.water_table_m,
        "randomisation": realisations and {"realisations": realisations, "seed": seed, **asdict(variation)},
        "problems": problems,
        "caveat": loaded.caveat if loaded else "",
    }
    write_column(output, result, motion, hazards, about)
    table = spectra_table(result)
    print_rows(
        (dict(zip(table, map(float, row), strict=True)) for row in zip(*table.values(), strict=True)),
        output_format,
    )
    print_caveat(f"Wrote {output}. The rock motion is {motion.title}.")
    print_caveat(loaded.caveat if loaded else "")


def _only_with(needed: str, given: object, dependents: Mapping[str, object]) -> None:
    if not given and (stray := [name for name, value in dependents.items() if value is not None]):
        raise GeohazError(f"--{stray[0]} goes with {needed}. Change one or the other.")


def _variation(vary: str | None, sigma_ln_vs: float | None, depth_range_m: str | None) -> "Variation":
    from geohaz.site.randomise import Variation

    words = set(_VARIED if vary is None else vary.lower().replace(",", " ").split())
    if not words <= set(_VARIED):
        raise GeohazError(f"--vary is '{vary}'. Give some of {','.join(_VARIED)}.")
    if sigma_ln_vs is not None and not (0 <= sigma_ln_vs <= 1 and "velocity" in words):
        raise GeohazError(f"--sigma-ln-vs is {sigma_ln_vs:g}. Give 0 to 1, and have velocity in --vary.")
    ends = options.number_list("--depth-range-m", depth_range_m)
    if ends and not (len(ends) == 2 and 0 < ends[0] <= ends[1] <= 10_000):
        raise GeohazError(
            f"--depth-range-m is '{depth_range_m}'. Give the least and the most, such as 80,120."
        )
    velocity, layering, curves = (word in words for word in _VARIED)
    return Variation(velocity, layering, curves, sigma_ln_vs, (ends[0], ends[1]) if ends else None)
