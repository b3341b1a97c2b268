"""A route's state as a piecewise linear function of its departure.

A point is the state for one departure, as a list of numbers. A piece is two points, in order of departure,
between which every number is linear. An operation splits pieces wherever it would bend them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from gpuaco.model.departure import TIE

Point = list[float]
Piece = tuple[Point, Point]

DEPARTURE, NOW, LEFT, FEES, PICKUPS = range(5)
"""A point's entries. LEFT is the base duration still to drive on this leg. From PICKUPS on, there is an
entry for each ride under way: when its pickup was left."""


def between(first: Point, last: Point, share: float) -> Point:
    return [a if a == b else a + share * (b - a) for a, b in zip(first, last, strict=True)]


def split(pieces: Iterable[Piece], entry: int, mark: float) -> list[Piece]:
    """Pieces in each of which an entry keeps to one side of the mark."""
    result: list[Piece] = []
    for first, last in pieces:
        a, b = first[entry], last[entry]
        if a < mark < b or b < mark < a:
            middle = between(first, last, (mark - a) / (b - a))
            middle[entry] = mark
            result += (first, middle), (middle.copy(), last)
        else:
            result.append((first, last))
    return result


def clip(piece: Piece, over_first: float, over_last: float, slack: float) -> Piece | None:
    """The part of a piece that is within a limit, given how far over the limit each end is.

    Where no part is within it, an end that is over by no more than `slack` will do.
    """
    first, last = piece
    if (
        over_first <= slack
        and over_last <= slack
        and (abs(over_first - over_last) <= slack / 4 or max(over_first, over_last) <= 0)
    ):
        return piece
    if over_first < 0 < over_last:
        return first, between(first, last, over_first / (over_first - over_last))
    if over_last < 0 < over_first:
        return between(first, last, over_first / (over_first - over_last)), last
    if min(over_first, over_last) > slack:
        return None
    best = first if over_first <= over_last else last
    return best, best.copy()


def until(pieces: Iterable[Piece], limit: float, slack: float) -> list[Piece]:
    """The parts in which the time is no later than a limit."""
    result = []
    for piece in pieces:
        if piece[1][NOW] <= limit:
            result.append(piece)
        elif part := clip(piece, piece[0][NOW] - limit, piece[1][NOW] - limit, slack):
            result.append(part)
    return result


def wait(pieces: Iterable[Piece], opens: float) -> list[Piece]:
    pieces = split(pieces, NOW, opens)
    for first, last in pieces:
        if first[NOW] < opens:
            first[NOW] = last[NOW] = opens
    return pieces


def copied(pieces: Iterable[Piece]) -> list[Piece]:
    return [(first.copy(), last.copy()) for first, last in pieces]


def thin(pieces: Sequence[Piece]) -> list[Piece]:
    """Drop the departures that a wait has made pointless: a later one is as far on, for no more fees."""
    sloped, waited = [], []
    for first, last in pieces:
        if first[NOW] == last[NOW] and last[FEES] <= first[FEES]:
            waited.append(last)
        else:
            sloped.append((first, last))
    if not waited:
        return sloped
    rivals: dict[float, list[Point]] = {}
    for first, _ in sloped:
        rivals.setdefault(first[NOW], []).append(first)
    for point in sorted(waited, reverse=True):
        others = rivals.setdefault(point[NOW], [])
        if not any(
            other[DEPARTURE] >= point[DEPARTURE] and _as_good(other, point, False) for other in others
        ):
            others.append(point)
            sloped.append((point, point.copy()))
    return sloped


def merge(old: list[Piece], new: list[Piece], sooner_is_better: bool) -> list[Piece]:
    """Both lists, less the departures for which a piece of one is as good as a piece of the other."""
    for piece in new:
        old = [part for other in old for part in _unbeaten(other, piece, sooner_is_better)]
    for other in old:
        new = [part for piece in new for part in _unbeaten(piece, other, sooner_is_better)]
    joined: list[Piece] = []
    for piece in sorted(old + new):
        if joined and _continues(joined[-1], piece):
            joined[-1] = joined[-1][0], piece[1]
        else:
            joined.append(piece)
    return joined


def _at(piece: Piece, departure: float) -> Point:
    first, last = piece
    if departure <= first[DEPARTURE]:
        return first.copy()
    if departure >= last[DEPARTURE]:
        return last.copy()
    point = between(first, last, (departure - first[DEPARTURE]) / (last[DEPARTURE] - first[DEPARTURE]))
    point[DEPARTURE] = departure
    return point


def _as_good(point: Point, other: Point, sooner_is_better: bool) -> bool:
    blur = TIE * abs(other[NOW])
    if point[NOW] > other[NOW] + blur or (point[NOW] < other[NOW] - blur and not sooner_is_better):
        return False
    if point[FEES] > other[FEES] * (1 + TIE):
        return False
    return all(mine >= theirs - blur for mine, theirs in zip(point[PICKUPS:], other[PICKUPS:], strict=True))


def _unbeaten(piece: Piece, rival: Piece, sooner_is_better: bool) -> list[Piece]:
    """The piece, less the departures that it shares with the rival, if the rival is as good in them all."""
    first, last = piece
    since, till = max(first[DEPARTURE], rival[0][DEPARTURE]), min(last[DEPARTURE], rival[1][DEPARTURE])
    if since > till or (since == till and first[DEPARTURE] < last[DEPARTURE]):
        return [piece]
    low, high = _at(piece, since), _at(piece, till)
    if not (
        _as_good(_at(rival, since), low, sooner_is_better)
        and _as_good(_at(rival, till), high, sooner_is_better)
    ):
        return [piece]
    return [part for part in ((first, low), (high, last)) if part[0][DEPARTURE] < part[1][DEPARTURE]]


def _continues(piece: Piece, following: Piece) -> bool:
    """Whether the two are one straight piece."""
    joint = piece[1][DEPARTURE]
    if joint != following[0][DEPARTURE]:
        return False
    straight = _at((piece[0], following[1]), joint)
    return all(
        _as_good(straight, end, False) and _as_good(end, straight, False) for end in (piece[1], following[0])
    )
