"""The values that VROOM's objects share, checked."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeVar

from gpuaco.formats import limits
from gpuaco.formats.files import blame
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Window
from gpuaco.model.values import amount, finite, items, known_keys, show, text

Result = TypeVar("Result")

_UNSUPPORTED = {
    "setup_per_type": "times that depend on the vehicle; give one setup",
    "service_per_type": "times that depend on the vehicle; give one service",
}


def checked(item: Any, known: Collection[str]) -> dict[str, Any]:
    """The object without its empty keys. Any other key must be `known`."""
    if not isinstance(item, dict):
        raise InputError(f"must be an object, not {show(item)}")
    for key in [key for key in item if key in _UNSUPPORTED or item[key] is None]:
        if item.pop(key) not in (None, [], {}):
            raise InputError(f"{key} is not supported: {_UNSUPPORTED[key]}")
    known_keys(item, known)
    return item


def objects(parent: dict[str, Any], group: str, known: Collection[str]) -> list[dict[str, Any]]:
    """The objects under a key, each with an id of its own, which becomes text."""
    found = items(parent.get(group, []), group)
    limits.at_most(len(found), limits.NODES, group)
    seen: set[str] = set()
    each(found, group, lambda item: claim_id(checked(item, known), seen))
    return found


def claim_id(item: dict[str, Any], seen: set[str]) -> None:
    item["id"] = identity(item.get("id"), "id")
    if item["id"] in seen:
        raise InputError("the id is repeated; give each its own")
    seen.add(item["id"])


def identity(value: Any, key: str) -> str:
    """VROOM's ids are integers, which some writers spell 7.0."""
    return text(int(value) if isinstance(value, float) and value.is_integer() else value, key)


def label(group: str, index: int, item: Any) -> str:
    return f"{group}[{index}]" + (
        f" (id {show(item['id'])})" if isinstance(item, dict) and "id" in item else ""
    )


def each(found: Sequence[Any], group: str, convert: Callable[[Any], Result]) -> list[Result]:
    results = []
    for index, item in enumerate(found):
        with blame(label(group, index, item)):
            results.append(convert(item))
    return results


def window(value: Any, key: str) -> Window:
    pair = [amount(end, key) for end in items(value, key)]
    if len(pair) != 2 or pair[0] > pair[1]:
        raise InputError(f"{key} must be [start, end] with the start first, not {show(value)}")
    return pair[0], pair[1]


def windows(item: dict[str, Any]) -> list[Window]:
    return [window(pair, "time_windows") for pair in items(item.get("time_windows", []), "time_windows")]


def amounts(item: dict[str, Any], key: str) -> tuple[float, ...]:
    return tuple(amount(value, key) for value in items(item.get(key, []), key))


def skills(item: dict[str, Any]) -> tuple[str, ...]:
    return tuple(sorted(identity(skill, "skills") for skill in items(item.get("skills", []), "skills")))


def location(item: dict[str, Any], key: str) -> tuple[float, float] | None:
    if key not in item:
        return None
    pair = [finite(value, key) for value in items(item[key], key)]
    if len(pair) != 2:
        raise InputError(f"the {key} must be [lon, lat], not {show(item[key])}")
    return pair[0], pair[1]
