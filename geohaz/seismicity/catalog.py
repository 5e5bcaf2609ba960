"""A list of past earthquakes."""

from dataclasses import dataclass

from geohaz.arrays import Bools, Floats


@dataclass(frozen=True)
class Catalog:
    """Epicentres in degrees, magnitudes on one scale, and times in decimal years (1924 starts at 1924.0)."""

    lon: Floats
    lat: Floats
    mag: Floats
    year: Floats

    def __len__(self) -> int:
        return len(self.mag)

    def select(self, keep: Bools) -> "Catalog":
        """The earthquakes for which `keep` is true."""
        return Catalog(self.lon[keep], self.lat[keep], self.mag[keep], self.year[keep])

    def complete(self, min_mag: float, start_year: int, end_year: int) -> "Catalog":
        """The earthquakes of `min_mag` or more, from the start of one year to the end of another."""
        large = self.mag >= min_mag - 1e-6  # a 3.1 stored in single precision is still a 3.1
        return self.select(large & (self.year >= start_year) & (self.year < end_year + 1))
