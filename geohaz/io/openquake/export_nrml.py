"""Writing NRML 0.5."""

import re
from collections.abc import Iterable, Mapping
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

MOST_BRANCHES = 183  # in one branch set of OpenQuake's

_NAMESPACES = {"xmlns": "http://openquake.org/xmlns/nrml/0.5", "xmlns:gml": "http://www.opengis.net/gml"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def node(tag: str, *content: Element | str | float, **attributes: str | float) -> Element:
    """An element with children or text."""
    element = Element(tag, {name: _text(value) for name, value in attributes.items()})
    for item in content:
        if isinstance(item, Element):
            element.append(item)
        else:
            element.text = _text(item)
    return element


def listed(values: Iterable[float], digits: int = 9) -> str:
    return " ".join(f"{value:.{digits}g}" for value in values)


def branch(name: str, model: str, weight: float, by_imt: Mapping[str, float] | None = None) -> Element:
    own = [node("uncertaintyWeight", share, imt=imt) for imt, share in (by_imt or {}).items()]
    return node(
        "logicTreeBranch",
        node("uncertaintyModel", model),
        node("uncertaintyWeight", weight),
        *own,
        branchID=name,
    )


def document(content: Element) -> str:
    root = node("nrml", content, **_NAMESPACES)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def _text(value: str | float) -> str:
    return _NOT_XML.sub(" ", value) if isinstance(value, str) else f"{value:.14g}"
