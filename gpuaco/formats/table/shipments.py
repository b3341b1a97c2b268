"""Pickups and shipments in a table: rows whose type is pickup, pairs of rows, and rows with two places."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from gpuaco.formats.table import places, variants
from gpuaco.formats.table.cells import Table, label
from gpuaco.formats.table.grid import Row, letter
from gpuaco.formats.table.header import Column
from gpuaco.formats.table.headings import key, match
from gpuaco.formats.table.windows import Windows
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

Record = dict[str, Any]

_OF_AN_ORDER = re.compile(
    "order|job|ship|pedido|encomenda|orden|commande|auftrag|bestel|ordine|opdracht|订单"
)
_SHARED = ("skills", "vehicle_type")
"""What the pickup of a row with two places has in common with its delivery."""


@dataclass(slots=True)
class Stop:
    """A customer, with the row that it comes from."""

    row: Row
    record: Record
    side: str = ""
    """For a row with two places, "pickup" or "delivery"."""
    collects: bool = False
    pair: str = ""
    """What it has in common with the other end of its shipment."""


class Shipments:
    """Make this before the depots are found, since that may set the type column aside."""

    def __init__(self, table: Table, axes: tuple[str, ...], has_matrix: bool) -> None:
        self.table, self.axes, self.has_matrix = table, axes, has_matrix
        self.collecting = {id(row) for row in table.rows if "type" in table and places.is_pickup(table, row)}
        self.two_places = places.has_pickup_place(table, axes)
        if not self.two_places:
            table.ignore(*map(variants.at_pickup, variants.AT_PICKUP))
        elif "service" in table and "pickup_service" not in table:
            table.context.note(f"{table.columns['service']} is spent at both places of a row")
        if self.collecting:
            self._find_pair_column()
        elif "shipment" in table:
            self._drop_pair_column()

    def stops(self, row: Row, record: Record, windows: Windows) -> list[Stop]:
        """The customers of a row. `record` is what its ordinary columns say."""
        table = self.table
        origin = places.point(table, row, self.axes, False, "pickup_") if self.two_places else {}
        if not origin and not self.has_matrix and self.axes[0] not in record:
            places.point(table, row, self.axes, True)  # raises the error for a missing place
        collects = id(row) in self.collecting
        if collects and not origin:
            record = record | self._collected(row, record)
        if not origin:
            pair = table.read(row, "shipment", label) if self.collecting else None
            return [Stop(row, record, collects=collects, pair=pair or "")]
        pickup = {
            **origin,
            **self._collected(row, record),
            **{name: record[name] for name in _SHARED if name in record},
            "service": table.minutes(row, "pickup_service", windows.in_minutes)
            if "pickup_service" in table
            else record["service"],
            **windows.hard(row, "pickup_"),
            "release": record.get("release"),
        }
        if not any(axis in record for axis in self.axes):  # it goes to the depot
            timed = "windows" in pickup or pickup["window"] is not None
            kept = {
                name: value
                for name, value in record.items()
                if name not in ("window", "windows") or not timed
            }
            return [
                Stop(row, kept | {k: v for k, v in pickup.items() if v is not None}, "pickup", collects=True)
            ]
        name = record["id"]
        pickup |= {"id": f"{name} pickup", "prize": None if record.get("prize") is None else 0.0}
        delivery = record | {"id": f"{name} delivery", "release": None}
        delivery |= {"demand": pickup["pickup"], "pickup": pickup["demand"]}
        return [Stop(row, pickup, "pickup", True, name), Stop(row, delivery, "delivery", False, name)]

    def _collected(self, row: Row, record: Record) -> Record:
        """The loads of a row that picks up, whichever of the two kinds of column holds them."""
        demand, pickup = record["demand"], record.get("pickup", ())
        if any(demand) and any(pickup) and demand != pickup:
            raise self.table.sheet.error(
                row.number,
                "this row picks up one load and delivers another; give it one, or make it two rows",
            )
        return {"demand": [0.0] * len(demand), "pickup": pickup if any(pickup) else demand}

    def tell_apart(self, stops: list[Stop]) -> None:
        """A pickup and a delivery with one id at two places are a shipment, and get an id each."""
        origins = {stop.record["id"]: self._place(stop) for stop in stops if stop.collects and not stop.side}
        moved = {
            stop.record["id"]
            for stop in stops
            if not stop.collects
            and (origin := origins.get(stop.record["id"])) is not None
            and (origin != self._place(stop) or None in origin or not origin)
        }
        for stop in stops:
            if (name := stop.record["id"]) in moved:
                stop.pair = stop.pair or name
                stop.record["id"] = f"{name} {'pickup' if stop.collects else 'delivery'}"

    def _place(self, stop: Stop) -> list[float | None]:
        return [stop.record.get(axis) for axis in self.axes]

    def join(self, stops: list[Stop], in_minutes: bool) -> list[tuple[Row, Record]]:
        """Each shipment with its pickup's row. The loads move from the two customers to the shipment."""
        ends: dict[str, list[Stop]] = {}
        for stop in stops:
            if stop.pair:
                ends.setdefault(stop.pair, []).append(stop)
        pairs = {name: own for name, own in ends.items() if len({stop.collects for stop in own}) == 2}
        shipments = [self._shipment(name, own, in_minutes) for name, own in pairs.items()]
        rest = [stop for stop in stops if stop.pair not in pairs]
        table, context = self.table, self.table.context
        limited = rest if "max_ride" in table else []
        if idle := [stop.row for stop in limited if table.read(stop.row, "max_ride", str) is not None]:
            context.warn(
                f"{table.where(idle)}: max_ride has no effect, since the row is no part of a shipment"
            )
        if lone := [stop.row for stop in rest if stop.collects and stop.pair]:
            context.warn(
                f"{table.where(lone)}: the pickup has no delivery row, so its load goes to the depot"
            )
        if shipments:
            context.note(f"Shipments, each carried from its pickup to its delivery: {len(shipments):,}")
        if collected := sum(any(stop.record.get("pickup", ())) for stop in rest):
            context.note(f"Pickups that are carried to the depot: {collected:,}")
        return shipments

    def _shipment(self, name: str, own: list[Stop], in_minutes: bool) -> tuple[Row, Record]:
        table = self.table
        if own[2:]:
            raise table.sheet.error(
                own[2].row.number,
                f"the shipment {quoted(name)} has {len(own)} stops; "
                "give each pickup and its delivery a name of their own",
            )
        pickup, delivery = sorted(own, key=lambda stop: not stop.collects)
        taken, left = pickup.record.pop("pickup"), delivery.record.pop("demand")
        if any(taken) and any(left) and taken != left:
            raise table.sheet.error(
                delivery.row.number,
                f"the shipment {quoted(name)} has another load here than at its pickup on "
                f"{table.sheet.place(pickup.row.number)}; make them equal, or leave one empty",
            )
        if any(stop.record.get("prize") is not None for stop in own):  # one prize makes the whole optional
            for stop in own:
                stop.record["prize"] = stop.record.get("prize") or 0.0
        rides = [
            ride for stop in own if (ride := table.minutes(stop.row, "max_ride", in_minutes)) is not None
        ]
        return pickup.row, {
            "pickup": pickup.record["id"],
            "delivery": delivery.record["id"],
            "amount": taken if any(taken) else left,
            "max_ride": min(rides, default=None),
        }

    def _find_pair_column(self) -> None:
        """With no column for it, a number of an order that a pickup and a delivery share will do."""
        if "shipment" in self.table:
            return
        for column in self.table.unread():
            known = match(column.heading, "customers")
            if (
                known
                and known.meaning == "id"
                and not column.chosen
                and _OF_AN_ORDER.search(key(column.heading))
            ):
                sides: list[set[str]] = [set(), set()]
                for row in self.table.rows:
                    sides[id(row) in self.collecting].add(label(row.cell(column.index)))
                if sides[0] & sides[1] - {""}:
                    self.table.adopt(column, "shipment")
                    return

    def _drop_pair_column(self) -> None:
        """With no pickups, a shipment's number is text like any other."""
        column: Column = self.table.columns["shipment"]
        counts = Counter(filter(None, (self.table.text(row, "shipment") for row in self.table.rows)))
        advice = "pairs rows, but none is a pickup; add a column 'type' that says pickup or delivery"
        if column.chosen:
            raise InputError(f"{column} {advice}")
        self.table.set_aside("shipment")
        if set(counts.values()) == {2} and not self.two_places:
            self.table.context.warn(f"{column} {advice}, or give --column {letter(column.index)}=ignore")
