import pytest

from geohaz.errors import GeohazError, GeohazWarning
from geohaz.io.catalogs import read_catalog

USGS = "A 2008 catalog\nformat: mb,lon,lat,dp,y,m,d,h,m,s\n3.4 -80.15 32.92 5 2001 7 2 12 0 0. PDE|3.4lg\n"
COMCAT = "time,latitude,longitude,mag,magType,type\n2001-07-02T12:00:00.000Z,32.92,-80.15,3.4,ml,earthquake\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "quakes.txt").write_text(text)
        return read_catalog(tmp_path / "quakes.txt")

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        USGS,
        COMCAT,
        "Year;Longitude;Latitude;Magnitude\n2001,5;-80,15;32,92;3,4\n",
        "date,lon,lat,mw\n2001/07/02 07:00-05:00,-80.15,32.92,3.4\n",
        "mag lat lon depth year month day hour minute second\n3.4 32.92 -80.15 5 2001 7 2 12 0 0\n",
    ],
)
def test_layouts_agree(read, text):
    catalog = read(text)
    assert [*catalog.lon, *catalog.lat, *catalog.mag, *catalog.year] == [-80.15, 32.92, 3.4, 2001.5]


@pytest.mark.parametrize(
    ("row", "words", "count"),
    [
        ("2002-01-05,33,-80,,,earthquake", "line 3: has no magnitude", 1),
        ("2002-01-05,33,-80,3,ml,quarry blast", "not an earthquake", 1),
        (COMCAT.splitlines()[1], "line 3: repeats", 1),
        ("2002-01-05,33,-80,3,mww,earthquake", "1 ml, 1 mw", 2),
    ],
)
def test_doubtful_rows_are_reported(read, row, words, count):
    with pytest.warns(GeohazWarning, match=words):
        assert len(read(COMCAT + row)) == count


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (COMCAT + "01/02/2003,33,-80,3,ml,earthquake", "line 3.*year first"),
        (COMCAT + "2003-01-02,33,-80,-999,ml,earthquake", "line 3: -999 is not a magnitude"),
        (USGS + "3.4 -80.15 32.92 2001 7 2", "line 4"),
        (USGS + "3.4 32.92 -100.15 5 2001 7 2 12 0 0.", "line 4.*swapped"),
        (USGS + "3.4 -80.15 32.92 5 2001 13 2 12 0 0.", "line 4.*time"),
        ("lon,lat,mag\n-80,33,3\n", "no column of times"),
    ],
)
def test_bad_rows_are_named(read, text, words):
    with pytest.raises(GeohazError, match=words):
        read(text)
