"""All 64 values at 100,000 sites on the South Carolina map: `python benchmarks/site_list.py [MAP_FOLDER]`."""

import random
import sys
import tempfile
from pathlib import Path

from measure import GEOHAZ, measure, report

with tempfile.TemporaryDirectory() as scratch:
    sites, folder = Path(scratch, "sites.csv"), sys.argv[1] if sys.argv[1:] else Path(scratch, "map")
    if not sys.argv[1:]:
        measure(*GEOHAZ, "map", "south-carolina", "-o", folder)
    draw = random.Random(1).uniform
    rows = (f"B{i},{draw(-83.5, -78.25):.5f},{draw(31.9, 35.3):.5f},{i % 999:04}\n" for i in range(100_000))
    sites.write_text("name,lon,lat,route\n" + "".join(rows), encoding="utf-8")
    look = (*GEOHAZ, "lookup", folder, "--sites", sites)
    report("100,000 sites, --format csv", measure(*look, "--format", "csv"), 10)
    for suffix in (".csv", ".gpkg", ".geojson", ".xlsx"):
        report(f"100,000 sites, -o {suffix}", measure(*look, "-o", Path(scratch, f"out{suffix}")), 10)
