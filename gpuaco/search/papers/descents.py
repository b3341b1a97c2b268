"""First-improvement descents on one route or two: 2-opt, 2-interchange and 3-opt."""

from __future__ import annotations

from gpuaco.native.marks import compiled, inlined, lesser
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.draft import mixed, size_of
from gpuaco.search.papers.layout import (
    INTERCHANGE,
    KEEP_ORDER,
    SETTLED_SIZE,
    THREE_OPT,
    TURN_FIRST,
    TURN_SECOND,
    TWO_OPT,
    Desk,
    Move,
)
from gpuaco.search.papers.moves import aim, gains, make

_LAMBDA = 2


@inlined
def print_of(desk: Desk, a: int, b: int) -> int:
    return mixed(mixed(desk.prints[a], desk.family), desk.prints[b])


@compiled
def begin(desk: Desk, family: int, a: int, b: int) -> None:
    """Sets a descent going, unless one has ended at these very routes before."""
    desk.family, desk.improved = family, 0
    aim(desk.moves[0], a, 0, 0, b, 0, 0, 0)
    bits = print_of(desk, a, b)
    desk.descending = desk.settled[bits & (SETTLED_SIZE - 1)] != bits
    desk.effort -= 2


@inlined
def gains_at(p: Instance, desk: Desk, move: Move) -> bool:
    """Tries each of the family's moves that cut at i, j and k."""
    if desk.family == INTERCHANGE:
        for end in range(move.k + (move.i == move.j), lesser(move.k + _LAMBDA, size_of(desk, move.b)) + 1):
            move.l = end
            if gains(p, desk, move, 0.0):
                return True
        return False
    if move.i == move.j:
        return False
    if desk.family == TWO_OPT:
        move.k, move.l, move.turns = move.j, move.j, TURN_FIRST
        return gains(p, desk, move, 0.0)
    return gains_by_three_cuts(p, desk, move)


@compiled
def gains_by_three_cuts(p: Instance, desk: Desk, move: Move) -> bool:
    """In one route, every way to join the pieces again. With two, the stretch changes route or tails do."""
    third, found = move.k, False
    if move.a != move.b:
        for way in range(3 if move.j == size_of(desk, move.a) else 2):
            if not found:
                move.l, move.turns = size_of(desk, move.b) if way == 2 else third, way & TURN_FIRST
                found = gains(p, desk, move, 0.0)
    elif third >= move.j:
        move.k, move.l = move.j, third
        for way in range(5):
            if not found:
                move.turns = way if way < 4 else KEEP_ORDER | TURN_FIRST | TURN_SECOND
                found = gains(p, desk, move, 0.0)
        move.k = move.j if found else third
    return found


@compiled
def descend(p: Instance, desk: Desk) -> None:
    """Carries on until a whole pass gains nothing, or the effort is spent."""
    move = desk.moves[0]
    while desk.descending and desk.effort > 0:
        desk.effort -= 1
        size = size_of(desk, move.a)
        if move.i > size:
            if not desk.improved:
                bits = print_of(desk, move.a, move.b)
                desk.settled[bits & (SETTLED_SIZE - 1)], desk.descending = bits, 0
            move.i = move.j = desk.improved = 0
        elif move.j > size or (desk.family == INTERCHANGE and move.j > move.i + _LAMBDA):
            move.i = move.j = move.i + 1
        elif gains_at(p, desk, move):
            make(p, desk, move)
            move.k, desk.improved, desk.quiet = 0, 1, 0
        elif desk.family == TWO_OPT or move.k >= size_of(desk, move.b):
            move.j, move.k = move.j + 1, 0
        else:
            move.k += 1


@compiled
def three_opt(p: Instance, desk: Desk) -> bool:
    """Goes round each route and ordered pair, those left out counting as a route. True once none gains."""
    count = desk.routes + 1
    while desk.effort > 0:
        if desk.descending:
            descend(p, desk)
        elif desk.quiet > count * desk.routes or desk.routes == 0:
            return True
        else:
            begin(desk, THREE_OPT, (desk.turn // desk.routes + desk.routes) % count, desk.turn % desk.routes)
            desk.turn, desk.quiet = desk.turn + 1, desk.quiet + 1
    return False
