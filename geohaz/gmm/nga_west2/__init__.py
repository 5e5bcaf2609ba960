"""The five NGA-West2 models for shallow crustal earthquakes, in their global or California forms."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from inspect import Signature, signature

from geohaz.gmm.base import GroundMotionModel


@dataclass(frozen=True)
class _Factory:
    """Stands in for a model's class, so that listing the models does not import numba."""

    module: str
    class_name: str

    def __call__(self, **options: object) -> GroundMotionModel:
        return self._load()(**options)

    @property
    def __signature__(self) -> Signature:
        return signature(self._load())

    def _load(self) -> Callable[..., GroundMotionModel]:
        model: type[GroundMotionModel] = getattr(import_module(f"{__name__}.{self.module}"), self.class_name)
        return model


MODELS: dict[str, Callable[..., GroundMotionModel]] = {
    "ask2014": _Factory("ask2014", "Ask2014"),
    "bssa2014": _Factory("bssa2014", "Bssa2014"),
    "cb2014": _Factory("cb2014", "Cb2014"),
    "cy2014": _Factory("cy2014", "Cy2014"),
    "idriss2014": _Factory("idriss2014", "Idriss2014"),
}
