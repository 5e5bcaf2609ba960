"""`geohaz lookup`."""

from geohaz.cli import options
from geohaz.cli.options import OutputFormat
from geohaz.cli.output import print_caveat, print_site_rows
from geohaz.errors import warn


def lookup(
    folder: options.ResultFolder,
    lat: options.Lat = None,
    lon: options.Lon = None,
    sites: options.SitesFile = None,
    sites_crs: options.SitesCrs = None,
    imt: options.Imts = None,
    poe: options.Poes = None,
    return_period: options.ReturnPeriods = None,
    years: options.Years = None,
    condition: options.Conditions = None,
    sediment_m: options.SedimentM = None,
    output_format: options.Format = OutputFormat.TABLE,
) -> None:
    """Read ground motion off a stored map, at any coordinate and any probability."""
    from geohaz.api.result import open_result

    result = open_result(folder)
    chosen = options.chosen_sites(lon, lat, sites, sites_crs)
    if chosen.vs30_m_s is not None:
        warn(f"{sites}: the Vs30 column has no effect on a stored map. `geohaz curves` uses it.")
    values = result.lookup(
        chosen.lon,
        chosen.lat,
        imt=imt,
        poe=poe,
        return_period_yr=return_period,
        years=years,
        condition=condition,
        sediment_m=chosen.sediment_m if sediment_m is None else sediment_m,
        strict=sites is None,
    )
    print_caveat(result.manifest.caveat)
    print_site_rows(values.rows(), chosen, values.problems, output_format)
