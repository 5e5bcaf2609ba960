import numpy as np
import pytest

from geohaz.errors import GeohazError
from geohaz.io.record_targets import read_target
from geohaz.io.records import read_record, write_record
from geohaz.motion.accelerogram import Accelerogram

VALUES = np.array([0.0, 0.01, -0.02, 0.125, -0.25, 0.03, -0.04, 0.02, 0.01])
TITLES = "PEER\nA quake\nACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz\n"
BODY = "".join(f"{one:.4E}" if one < 0 else f" {one:.4E}" for one in VALUES)


def columns(heading, mark=" ", scale=1.0):
    return heading + "".join(f"\n{i / 100:g}{mark}{one * scale:.7g}" for i, one in enumerate(VALUES))


@pytest.mark.parametrize("name", ["a.AT2", "a.csv", "a.txt"])
def test_round_trip(tmp_path, name):
    write_record(tmp_path / name, Accelerogram(VALUES, 1 / 256), "two\nlines")
    back = read_record(tmp_path / name)
    assert back.time_step_s == 1 / 256
    np.testing.assert_allclose(back.acceleration_g, VALUES)


def test_shake_input_has_the_format_that_it_states(tmp_path):
    write_record(tmp_path / "a.shake", Accelerogram(VALUES, 0.01))
    lines = (tmp_path / "a.shake").read_text().splitlines()
    assert lines[2] == "9 values in g, time step 0.01 s, 3 header lines, format (8F10.6)"
    assert [float(line[i : i + 10]) for line in lines[3:] for i in range(0, 80, 10)][:9] == list(VALUES)


@pytest.mark.parametrize(
    ("text", "given"),
    [
        (f"{TITLES}NPTS=    9, DT=   .0100 SEC\n{BODY}", {}),
        (f"{TITLES}   9   0.01000   NPTS, DT\n{BODY}", {}),
        (columns("Time (s),Acceleration (cm/s²)", ",", 980.665), {}),
        (columns("t;acc (m/s^2)", ";", 9.80665).replace(".", ","), {}),
        (columns("", "\t", 980.665), {"unit": "gal"}),
        ("\n".join(map(str, VALUES)), {"unit": "g", "time_step_s": 0.01}),
    ],
)
def test_forms(tmp_path, text, given):
    (path := tmp_path / "a").write_text(text, encoding="utf-8")
    record = read_record(path, **given)
    assert record.time_step_s == 0.01
    np.testing.assert_allclose(record.acceleration_g, VALUES, rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        (columns("time acc"), {}, "--unit"),
        (columns("time acc\nNaN 0.1"), {"unit": "g"}, "line 2"),
        (columns("time,acc (g)\n#DIV/0!,0.1", ","), {}, "line 2"),
        (columns("time,acc (% g)", ","), {}, "fraction of g"),
        (columns("time,acc (g)", ","), {"unit": "m/s2"}, "says that it is in g"),
        (columns("", scale=980), {"unit": "g"}, "Check the unit"),
        (columns("").replace("0.05 ", "0.055 "), {"unit": "g"}, "line 7"),
        (f"{TITLES}NPTS= 12, DT= .01\n{BODY}", {}, "promises 12"),
        (f"VELOCITY TIME SERIES IN UNITS OF CM/S\nNPTS= 9, DT= .01\n{BODY}", {}, "holds velocity"),
        ("\n".join(map(str, VALUES)), {"unit": "g"}, "--time-step"),
    ],
)
def test_refusals(tmp_path, text, given, message):
    (path := tmp_path / "a").write_text(text)
    with pytest.raises(GeohazError, match=message):
        read_record(path, **given)


def test_target_table(tmp_path):
    (path := tmp_path / "a.csv").write_text("Period (s),Sa (g)\n1,0.2\nPGA,0.3\n0.2,0.6\n")
    target = read_target(path)
    assert (list(target.periods_s), list(target.values_g)) == ([0, 0.2, 1], [0.3, 0.6, 0.2])
    path.write_text("period_s,value_g\n1,0.2\n1,0.3\n0.2,60\n")
    with pytest.raises(GeohazError, match=r"(?s)line 3.*twice.*line 4"):
        read_target(path)
