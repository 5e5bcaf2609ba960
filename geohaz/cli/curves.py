"""`geohaz curves`."""

from typing import Annotated

import typer

from geohaz.cli import options
from geohaz.cli.options import OutputFormat
from geohaz.cli.output import print_caveat, print_site_rows


def curves(
    model: options.ModelName,
    lat: options.Lat = None,
    lon: options.Lon = None,
    sites: options.SitesFile = None,
    sites_crs: options.SitesCrs = None,
    imt: options.Imts = None,
    levels: Annotated[str | None, typer.Option(help="Ground-motion levels in g, such as 0.1,0.2.")] = None,
    condition: options.Conditions = None,
    sediment_m: options.SedimentM = None,
    vs30: options.Vs30 = None,
    output_format: options.Format = OutputFormat.TABLE,
) -> None:
    """Compute hazard curves at sites, straight from a model."""
    from geohaz.api.curves import compute_curves
    from geohaz.io.model_file import load_model

    chosen = options.chosen_sites(lon, lat, sites, sites_crs)
    levels_g = options.number_list("--levels", levels)
    loaded = load_model(model)
    computed = compute_curves(
        loaded,
        chosen.lon,
        chosen.lat,
        imt=imt,
        levels_g=levels_g,
        condition=condition,
        sediment_m=chosen.sediment_m if sediment_m is None else sediment_m,
        vs30_m_s=chosen.vs30_m_s if vs30 is None else vs30,
        strict=sites is None,
    )
    print_caveat(loaded.caveat)
    print_site_rows(computed.rows(), chosen, computed.problems, output_format)
