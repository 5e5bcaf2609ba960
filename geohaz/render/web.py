"""`index.html`: the maps of a result on one page that needs no network."""

from pathlib import Path
from typing import TYPE_CHECKING

import folium
import numpy as np
from jinja2 import Environment, PackageLoader
from matplotlib import colormaps
from xstatic.pkg import leaflet

from geohaz.arrays import Floats
from geohaz.grid import Grid
from geohaz.io.manifest import map_file
from geohaz.io.rasters import read_raster

if TYPE_CHECKING:
    from geohaz.io.staging import Staging
    from geohaz.render.content import Content

_MOST_PIXELS = 300  # along a picture's longer side


def check(plan: object) -> None: ...


def names(plan: object, rasters: object) -> list[str]:
    return ["index.html"]


def write(content: "Content", stage: "Staging") -> None:
    result, path = content.result, stage.path("index.html")
    stored = result.manifest
    west, south, east, north = stored.grid.edges
    corners = [[max(south, -85), west], [min(north, 85), east]]
    page = folium.Map(tiles=None, control_scale=True, zoom_snap=0.25)
    page.default_js, page.default_css = [], []
    page.fit_bounds(corners)
    ramp = colormaps["magma_r"]
    overlays = []
    for condition in stored.conditions:
        for imt in stored.imts:
            for level in stored.probabilities:
                values = read_raster(result.file(map_file(condition, imt, level))).values
                top_g = float(np.nanmax(values, initial=1e-4))
                picture = ramp(_web_mercator(values, stored.grid, corners) / top_g, bytes=True)
                layer = folium.raster_layers.ImageOverlay(picture, corners, opacity=0.85, show=False).add_to(
                    page
                )
                overlays.append((f"{imt} on {condition}, {level}", layer.get_name(), top_g))
    template = Environment(loader=PackageLoader("geohaz.render"), autoescape=True).get_template("map.html")
    library = Path(leaflet.BASE_DIR)
    root = page.get_root()
    html = root.render()
    parts = template.make_module(
        {
            "stored": stored,
            "map": page.get_name(),
            "overlays": overlays,
            "colours": ramp(np.linspace(0, 1, 9), bytes=True)[:, :3].tolist(),
            "leaflet": {kind: (library / f"leaflet.{kind}").read_text("utf-8") for kind in ("js", "css")},
        }
    )
    html = html.replace("<head>", f"<head>{vars(parts)['head']()}", 1)
    path.write_text(html.replace("</html>", f"{vars(parts)['panel']()}</html>"), encoding="utf-8")


def _web_mercator(values: Floats, grid: Grid, corners: list[list[float]]) -> Floats:
    """The values on rows that are even on the web map, where latitude is stretched."""
    (south, _), (north, _) = corners
    low, high = np.arcsinh(np.tan(np.radians([south, north])))
    step = max(1, -(-max(values.shape) // _MOST_PIXELS))
    count = 2 * -(-grid.rows // step)
    lat = np.degrees(np.arctan(np.sinh(high - (np.arange(count) + 0.5) / count * (high - low))))
    rows = np.clip((grid.edges[3] - lat) / grid.resolution_deg, 0, grid.rows - 1).astype(int)
    wide = -(-grid.columns // step)
    return np.asarray(values[rows][:, ((np.arange(wide) + 0.5) * grid.columns / wide).astype(int)])
