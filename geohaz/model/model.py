"""A whole hazard model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from geohaz.imt import Imt
from geohaz.model.ground_motion import GmmClass
from geohaz.model.logic_tree import BranchPoint
from geohaz.model.sources import Source
from geohaz.probability import Probability
from geohaz.site.sediments import Sediments


@dataclass(frozen=True, eq=False)
class Model:
    """Sources, logic tree, ground-motion models and settings. Get one from `geohaz.load_model`.

    `name`, `description` and `caveat` are public; the other attributes may change between releases.
    """

    name: str
    description: str
    caveat: str
    sources: tuple[Source, ...] = field(repr=False)
    tree: tuple[BranchPoint, ...] = field(repr=False)
    gmm_classes: Mapping[str, GmmClass] = field(repr=False)
    sediments: Sediments | None = field(repr=False)
    imts: tuple[Imt, ...] = field(repr=False)
    probabilities: tuple[Probability, ...] = field(repr=False)
    levels_g: Mapping[Imt, tuple[float, ...]] = field(repr=False)
    bounds: tuple[float, float, float, float] | None = field(repr=False)
    resolution_deg: float = field(repr=False)
    settings: Mapping[str, object] = field(repr=False)  # model.toml as it was read
    input_hashes: Mapping[str, str] = field(repr=False)  # SHA-256 by file name

    @property
    def conditions(self) -> tuple[str, ...]:
        return ("rock", "soil") if self.sediments else ("rock",)
