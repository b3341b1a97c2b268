"""Marks the windows whose day had to be assumed, and warns of them. No proof may rest on one."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

from gpuaco.model.clock import Hull, TimeReader, with_assumed_day
from gpuaco.model.doubts import doubt
from gpuaco.model.records import Customer, Depot, VehicleType, Window
from gpuaco.model.shift import DAY, EVENING
from gpuaco.model.values import show

SAY_THE_DAY = "give the date, or hours past 24:00 as in 26:00"


def mark_customers(customers: list[Customer], times: TimeReader, never_closes: bool) -> None:
    """Mark the windows that could be meant for another day. `never_closes`: some route has no deadline."""
    shift = times.shift
    if shift is None or not times.times_of_day or not (shift.passes_midnight or never_closes):
        return
    if shift.opens == 0 and not shift.passes_midnight:
        _check_for_night_work(customers, times)
    doubted: list[tuple[Customer, Window]] = []

    def in_doubt(window: Window, written: Window | None) -> bool:
        if written is None or written[0] >= DAY or (written[0] == -math.inf and written[1] >= DAY):
            return False
        # Such a window is over before anyone leaves, but would be met on the next day.
        missed = never_closes and window[1] < shift.opens
        return missed or (window != written and not shift.stated) or shift.meets_on_another_day(*window)

    def marked(customer: Customer, window: Any) -> Any:
        if not in_doubt(window, times.times_of_day.get(id(window))):
            return window
        doubted.append((customer, window))
        return with_assumed_day(window)

    for index, customer in enumerate(customers):
        before = len(doubted)
        windows = tuple(marked(customer, window) for window in customer.windows)
        window = Hull.of(windows) if windows else marked(customer, customer.window)
        preferred = marked(customer, customer.preferred)
        if len(doubted) > before:
            customers[index] = replace(customer, window=window, windows=windows, preferred=preferred)
    for customer in customers:
        release = customer.release
        if release is not None and in_doubt((release, math.inf), times.times_of_day.get(id(release))):
            doubt(
                f"the release of customer {show(customer.id)} does not say its day, and was read as "
                f"{times.clock.format(release)}; to choose, {SAY_THE_DAY}"
            )
            break
    if doubted:
        customer, window = doubted[0]
        others = len({customer.id for customer, _ in doubted}) - 1
        doubt(
            f"the window of customer {show(customer.id)}{f' and {others} more' if others else ''} "
            f"does not say its day, and was read as {_span(window, times)}; to choose, {SAY_THE_DAY}"
        )


def _check_for_night_work(customers: list[Customer], times: TimeReader) -> None:
    """Warn of windows on both sides of midnight, if no hours of the fleet say that they are of one night."""
    windows = [(c, w) for c in customers for w in ([c.preferred] if c.preferred else c.windows or [c.window])]
    timed = [(c, window) for c, window in windows if id(window) in times.times_of_day]
    early = next((c for c, (_, closes) in timed if closes <= DAY / 4), None)
    late = any(opens >= EVENING for _, (opens, _) in timed)
    by_day = any(opens > DAY / 3 and closes < EVENING for _, (opens, closes) in timed)
    if early and late and not by_day:
        doubt(
            f"customer {show(early.id)} was taken to be due in the morning before the evening's customers; "
            "for one night's work, give the depot hours such as 20:00 to 07:00"
        )


def mark_fleet(
    depots: list[Depot], types: list[VehicleType], customers: list[Customer], times: TimeReader
) -> None:
    """Mark undated hours of depots and vehicles, if customers are dated for days that those hours miss."""
    shift = times.shift
    if shift is None or times.clock.origin is None or not times.times_of_day:
        return
    outside = [
        customer
        for customer in customers
        if id(customer.windows[0] if customer.windows else customer.window) not in times.times_of_day
        and (customer.window[0] >= DAY or shift.passes_midnight)
    ]
    groups: list[tuple[Any, str, str]] = [(depots, "window", "depot"), (types, "departure", "vehicle type")]
    for records, key, noun in groups:
        for index, record in enumerate(records):
            hours = getattr(record, key)
            if id(hours) not in times.times_of_day:
                continue
            last = hours[1] if noun == "depot" or hours[1] == math.inf else hours[1] + DAY / 2
            if missed := next((c for c in outside if c.window[0] > last or c.window[1] < hours[0]), None):
                records[index] = replace(record, **{key: with_assumed_day(hours)})
                doubt(
                    f"the hours of {noun} {show(record.id)} have no date, so they hold once, "
                    f"{_span(hours, times)}, and customer {show(missed.id)} is due outside them; "
                    "give those hours dates, or plan each day by itself"
                )


def check_clock_change(times: TimeReader, customers: list[Customer], daily: bool) -> None:
    """Warn of times of day that may be an hour out, because the dates do not say when the clocks change."""
    offsets = times.learnt_clock().offsets
    changes = [(before, after) for (before, old), (after, new) in pairwise(offsets) if old != new]
    if not changes:
        return
    for customer in customers:
        for window in filter(None, (*(customer.windows or [customer.window]), customer.preferred)):
            undated = id(window) in times.times_of_day or getattr(window, "day_assumed", False)
            if undated and any(changes[0][0] < end < math.inf for end in window):
                doubt(
                    f"the clocks change, but the window of customer {show(customer.id)} was read as "
                    f"{_span(window, times)}; give it a date and an offset"
                )
                return
    if daily and any(after - before > DAY for before, after in changes):
        doubt(
            "the dates do not show on which night the clocks change, so the daily speed_profile may be "
            "an hour out; give a window with an offset on each day"
        )


def _span(window: Window, times: TimeReader) -> str:
    words = [f"{word} {times.clock.format(end)}" for word, end in zip(("from", "until"), window, strict=True)]
    return " ".join(word for word, end in zip(words, window, strict=True) if math.isfinite(end))
