"""The default South Carolina map and a look-up on it: `python benchmarks/south_carolina.py`."""

import tempfile

from measure import GEOHAZ, measure, report

with tempfile.TemporaryDirectory() as folder:
    make = (*GEOHAZ, "map", "south-carolina", "-o", folder)
    measure(*make)  # compiles, if need be
    whole = measure(*make, "--threads", 2, repeat=3)
    report("default map, two threads", whole, 15)
    look = measure(*GEOHAZ, "lookup", folder, "--lat", 32.78, "--lon", -79.93, repeat=5)
    report("look-up of all 64 values", look, 1)
    print(f"a look-up costs {look.cpu_s / whole.cpu_s:.3f} of the map's CPU time")
