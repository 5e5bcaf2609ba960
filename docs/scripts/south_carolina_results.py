"""The results table of docs/south-carolina.md and the README's picture. Give it the default map's folder."""

import shutil
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import geohaz
from geohaz.bundled import LAYERS_DIR
from geohaz.io.rasters import read_raster
from geohaz.io.sites import read_sites

MODEL = LAYERS_DIR / "south-carolina"
IMTS = ["PGA", "0.2s", "1s"]
result = geohaz.open_result(sys.argv[1])
towns = read_sites(MODEL / "towns.csv")
values = result.lookup(towns.lon, towns.lat, imt=IMTS, poe="2%")
for name, depth_m, row in zip(towns.names, values.sediment_m, values.value_g, strict=True):
    print(f"| {name} | {depth_m:.0f} | {' | '.join(f'{x:.3f}' for x in row.ravel())} |")

print("\nChange in rock PGA with all of the weight on one Charleston source:")
for index, branch in enumerate(("box", "three faults", "ZRA")):
    with tempfile.TemporaryDirectory() as folder:
        toml = shutil.copytree(MODEL, Path(folder) / "model") / "model.toml"
        text = toml.read_text().replace("0.333334", "0.333333")
        for other in range(3):
            text = text.replace("0.333333", str(int(other == index)), 1)
        toml.write_text(text)
        alone = geohaz.compute_map(geohaz.load_model(toml), imt="PGA", poe="2%", condition="rock")
        change = alone.lookup(towns.lon, towns.lat).value_g.ravel() / values.value_g[:, 0, 0, 0] - 1
        print(branch, ", ".join(f"{name} {x:+.0%}" for name, x in zip(towns.names, change, strict=True)))

figure, axes = plt.subplots(1, 2, figsize=(12, 5), layout="constrained", sharey=True)
west, south, east, north = result.manifest.grid.edges
for axis, condition in zip(axes, ("rock", "soil"), strict=True):
    grid = read_raster(result.folder / f"{condition}_sa1p0_2pct_50yr.tif").values
    extent = (west, east, south, north)
    image = axis.imshow(
        grid, extent=extent, cmap="magma_r", vmin=0, vmax=1.3, aspect=1 / np.cos(np.radians(33.6))
    )
    axis.plot(towns.lon, towns.lat, "k.", markersize=4)
    for name, lon, lat in zip(towns.names, towns.lon, towns.lat, strict=True):
        axis.annotate(name, (lon, lat), (3, 2), textcoords="offset points", fontsize=7)
    axis.set_title({"rock": "On hard rock", "soil": "On each cell's own sediments"}[condition])
figure.colorbar(image, ax=axes, label="SA(1.0) in g, 2% in 50 years", shrink=0.85)
figure.supxlabel(result.manifest.caveat, fontsize=9)
figure.savefig(Path(__file__).parents[2] / "maps" / "south-carolina.png", dpi=100)
