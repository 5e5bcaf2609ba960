"""`geohaz catalog convert`."""

from dataclasses import replace

from geohaz.cli.catalog import shared
from geohaz.errors import GeohazError, warn

_SMALLEST_MBLG = 3.0  # below it the parabola flattens, and then turns back up


def convert(
    file: shared.CatalogPath, output: shared.CsvOutput, scale: shared.Scales = None, crs: shared.Crs = None
) -> None:
    """Put a catalog's magnitudes on the moment scale: Mw is kept, and mbLg is converted."""
    import numpy as np

    from geohaz.io.catalogs import read_catalog_file, tally
    from geohaz.model.magnitudes import mw_from_mblg

    shared.check_output(output, (".csv",), file)
    read = read_catalog_file(file, crs, shared.declared_scales(scale))
    read.require_scales(file)
    small = (np.array(read.scales) == "mblg") & (read.catalog.mag < _SMALLEST_MBLG - 1e-6)
    if small.all():
        raise GeohazError(f"{file}: every magnitude is below mbLg {_SMALLEST_MBLG:g}, too small to convert.")
    if small.any():
        warn(
            f"{file}: left out {small.sum():,} earthquake(s) below mbLg {_SMALLEST_MBLG:g}, too small to "
            f"convert. The result is not complete below Mw {float(mw_from_mblg(_SMALLEST_MBLG)):.2f}."
        )
    read = read.select(~small)
    mag, is_mblg = read.catalog.mag, np.array(read.scales) == "mblg"
    events = replace(read.catalog, mag=np.where(is_mblg, mw_from_mblg(mag).round(3), mag), scale="mw")
    extra = {"original_mag": mag.tolist(), "original_magType": read.mag_types} | read.extra
    shared.write_catalog(output, replace(read, catalog=events, scales=["mw"] * len(events), extra=extra))
    print(f"{output}: {len(events):,} earthquakes of Mw {events.mag.min():.2f} to {events.mag.max():.2f}")
    for what, rows in (("Converted from mbLg", is_mblg), ("Taken as Mw", ~is_mblg)):
        if rows.any():
            print(f"{what}: {tally(np.array(read.mag_types)[rows])}")
