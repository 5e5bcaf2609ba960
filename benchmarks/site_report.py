"""One site's report, for each bundled study: `python benchmarks/site_report.py`."""

import tempfile

from measure import GEOHAZ, measure, report

with tempfile.TemporaryDirectory() as folder:
    for model, lat, lon in (("south-carolina", 34.0, -81.03), ("savannah-river", 33.26, -81.64)):
        make = (*GEOHAZ, "report", model, "--lat", lat, "--lon", lon, "-o", f"{folder}/site.html")
        measure(*make)  # compiles, if need be
        report(f"site report, {model}", measure(*make, repeat=3), 10)
