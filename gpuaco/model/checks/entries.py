"""Reads a list or a section of a problem, whether it is given as records, mappings or a frame."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any, TypeVar

from gpuaco.model import frames
from gpuaco.model.errors import InputError
from gpuaco.model.records import Balance, Break, Customer, Depot, Shipment, Timing, Travel, VehicleType
from gpuaco.model.values import is_list, items, known_keys, show, suggestion, text

Record = TypeVar("Record", Depot, Customer, VehicleType, Break, Shipment)

KEYS: dict[type, dict[str, None]] = {
    kind: dict.fromkeys(f.name for f in fields(kind) if not f.name.startswith("_"))
    for kind in (Depot, Customer, VehicleType, Break, Shipment, Travel, Timing, Balance)
}
GETTERS = {kind: attrgetter(*keys) for kind, keys in KEYS.items()}


def rows(value: Any, key: str) -> list[Any]:
    if type(value) is not list and type(value) is not tuple and frames.is_frame(value):
        return frames.records(value)
    return items(value, key)


def place_name(group: str, index: int, identity: Any) -> str:
    return f"{group}[{index}]" if identity is None else f"{group}[{index}] (id {show(identity)})"


def read_records(
    kind: type[Record], raw: list[Any], group: str, build: Callable[..., Record], context: Any
) -> list[Record]:
    keys, values_of = KEYS[kind].keys(), GETTERS[kind]
    records: list[Record] = []
    try:
        for item in raw:
            if isinstance(item, kind):
                records.append(build(context, *values_of(item)))
            elif type(item) is dict and item.keys() <= keys:
                records.append(build(context, **item))
            else:
                records.append(build(context, **mapping(item, keys)))
    except InputError as error:
        item = raw[len(records)]
        identity = (
            item.get("id")
            if isinstance(item, Mapping) or frames.is_pandas(item)
            else getattr(item, "id", None)
        )
        raise InputError(f"{place_name(group, len(records), identity)}: {error}") from None
    return records


def check_ids(records: Sequence[Depot | Customer | VehicleType | Break], group: str) -> None:
    if len({record.id for record in records}) < len(records):
        seen: dict[str, int] = {}
        for index, record in enumerate(records):
            if (first := seen.setdefault(record.id, index)) != index:
                raise InputError(
                    f"{group}[{index}]: the id {show(record.id)} is repeated from {group}[{first}]; "
                    "give each its own id"
                )


def mapping(item: Any, keys: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(item, Mapping):
        if frames.is_pandas(item) and not frames.is_frame(item):
            return mapping(frames.record(item), keys)
        raise InputError(f"must be an object with keys, not {show(item)}")
    known_keys(item, keys)
    return item


def read_section(kind: type, raw: Any, key: str, build: Callable[..., Any]) -> Any:
    try:
        if isinstance(raw, kind):
            raw = dict(zip(KEYS[kind], GETTERS[kind](raw), strict=True))
        given = {} if raw is None else mapping(raw, KEYS[kind])
        return build(**{name: value for name, value in given.items() if value is not None})
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def names(value: Any, key: str) -> list[str]:
    """A list of ids. A single id need not be in a list."""
    if value is None:
        return []
    return [text(name, key) for name in (value if is_list(value) else [value])]


def known_id(value: Any, key: str, known: Collection[str], noun: str) -> str:
    """An id that refers to another part of the problem."""
    identity = text(value, key)
    if identity not in known:
        raise InputError(f"{key} is {show(identity)}, which is not a {noun}{suggestion(identity, known)}")
    return identity


def read_skills(value: Any) -> tuple[str, ...]:
    if value is None or (type(value) is tuple and not value):
        return ()
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    return tuple(dict.fromkeys(names(value, "skills")))
