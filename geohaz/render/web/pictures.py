"""The maps, as each cell's place among its colour classes. The browser projects and colours them."""

from functools import partial
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

import numpy as np

from geohaz.io.manifest import VS30_FILE
from geohaz.render.web.packing import Json, fitted, kept, pack

if TYPE_CHECKING:
    from geohaz.render.content import Content, Picture

MOST_BYTES = 2_500_000
_MOST_CELLS = 24_000_000
_MOST_CELLS_OF_ONE = 2_000_000
_PER_CLASS = 32  # steps within a class, so that its edge runs smoothly between cells


def carried_pictures(content: "Content") -> Json:
    pictures = [*content.maps, *content.extras]
    most_cells = min(_MOST_CELLS / len(pictures), _MOST_CELLS_OF_ONE)
    packers = [partial(_packed, content, picture) for picture in pictures]
    return {"perClass": _PER_CLASS} | fitted(
        content.manifest.grid, most_cells, MOST_BYTES, packers, content.threads
    )


def _packed(content: "Content", picture: "Picture", step: int) -> Json:
    values, classes = content.values(picture), content.classes(picture)
    values = values[np.ix_(*(kept(size, step) for size in values.shape))]
    place = np.interp(values, classes.edges, np.arange(len(classes.edges)) * _PER_CLASS)
    codes = np.where(np.isnan(values), 0, np.maximum(np.ceil(place), 1)).astype(np.uint16)
    return pack(codes) | {
        "id": PurePosixPath(picture.file).stem,
        "title": picture.title,
        "imt": picture.imt and str(picture.imt),
        "condition": picture.condition,
        "probability": picture.probability and str(picture.probability),
        "unit": classes.unit,
        "edges": classes.edges,
        "colours": classes.colours,
        "names": classes.names,
        "blocky": picture.file == VS30_FILE or bool(classes.names),
        "hasGaps": int(np.count_nonzero(codes == 0)) > 0,
    }
