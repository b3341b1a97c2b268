"""Builds HTML and SVG as a tree, so that text is escaped wherever it goes."""

from __future__ import annotations

from xml.etree.ElementTree import Element, tostring

from gpuaco.report.text import printable


def tag(name: str, /, *children: Element, text: str = "", **attributes: object) -> Element:
    """An element. An attribute's underscores become hyphens, less any at its end: `class_`, `aria_label`."""
    element = Element(
        name, {key.rstrip("_").replace("_", "-"): printable(str(value)) for key, value in attributes.items()}
    )
    element.text = printable(text)
    element.extend(children)
    return element


def as_html(element: Element) -> str:
    return tostring(element, encoding="unicode", method="html")
