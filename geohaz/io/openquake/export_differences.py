"""What an exported job does not say the way that the model does."""

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass
class Differences:
    """Texts, each with the layers or classes that it concerns."""

    accepted: bool = False
    material: dict[str, list[str]] = field(default_factory=dict)
    slight: dict[str, list[str]] = field(default_factory=dict)

    @property
    def refused(self) -> bool:
        return bool(self.material) and not self.accepted

    def add(self, text: str, where: str = "", *, material: bool = False) -> None:
        places = (self.material if material else self.slight).setdefault(text, [])
        if where and where not in places:
            places.append(where)

    def lines(self, *, material: bool, most_places: int | None = None) -> Iterator[str]:
        for text, places in (self.material if material else self.slight).items():
            shown = places[:most_places]
            more = f" and {len(places) - len(shown)} more" if len(places) > len(shown) else ""
            yield f"{', '.join(shown)}{more}: {text}" if places else text
