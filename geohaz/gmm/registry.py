"""Ground-motion models by name."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import cache, partial
from inspect import signature

from geohaz.errors import GeohazError
from geohaz.gmm import silva
from geohaz.gmm.ab1995 import AtkinsonBoore1995
from geohaz.gmm.base import GroundMotionModel
from geohaz.gmm.campbell2003 import Campbell2003
from geohaz.gmm.frankel1996 import Frankel1996
from geohaz.gmm.nga_east.model import NgaEastSeeds, NgaEastUsgs
from geohaz.gmm.sadigh1997 import Sadigh1997
from geohaz.gmm.somerville2001 import Somerville2001
from geohaz.gmm.toro1997 import Toro1997
from geohaz.gmm.toro2002 import Toro2002

_CLASSES = (
    AtkinsonBoore1995,
    Campbell2003,
    Frankel1996,
    NgaEastSeeds,
    NgaEastUsgs,
    Sadigh1997,
    Somerville2001,
    Toro1997,
    Toro2002,
)


def names() -> list[str]:
    """The names that `create` accepts, in alphabetical order."""
    return sorted(_factories())


def create(name: str, /, **options: object) -> GroundMotionModel:
    """Make the named model. Its options are the arguments of its constructor."""
    factory = _factories().get(name)
    if factory is None:
        nearest = get_close_matches(name.lower(), names())
        cure = f"Did you mean {' or '.join(nearest)}?" if nearest else f"Choose from {', '.join(names())}."
        raise GeohazError(f"There is no ground-motion model named '{name}'. {cure}")
    known = signature(factory).parameters
    cure = f"Its options are: {', '.join(known)}." if known else "It takes no options: remove it."
    if unknown := [option for option in options if option not in known]:
        raise GeohazError(
            *(f"The ground-motion model {name} has no option '{option}'. {cure}" for option in unknown)
        )
    return factory(**options)


@cache
def _factories() -> dict[str, Callable[..., GroundMotionModel]]:
    factories: dict[str, Callable[..., GroundMotionModel]] = {model.name: model for model in _CLASSES}
    return factories | {name: partial(silva.published, name) for name in silva.published_files()}
