"""First-improvement descents on one route or two: 2-opt, 2-interchange and 3-opt."""

from __future__ import annotations

from gpuaco.native.marks import compiled, inlined, lesser
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.layout import (
    INTERCHANGE,
    KEEP_ORDER,
    OPTIMA_SIZE,
    REVERSE_FIRST,
    REVERSE_SECOND,
    THREE_OPT,
    TWO_OPT,
    Move,
    Workspace,
)
from gpuaco.search.papers.moves import gains, make, set_move
from gpuaco.search.papers.solution import mixed, size_of

_LAMBDA = 2


@inlined
def hash_of(workspace: Workspace, a: int, b: int) -> int:
    return mixed(mixed(workspace.hashes[a], workspace.family), workspace.hashes[b])


@compiled
def begin(workspace: Workspace, family: int, a: int, b: int) -> None:
    """Starts a descent on routes a and b, unless they are a known local optimum."""
    workspace.family, workspace.improved = family, 0
    set_move(workspace.moves[0], a, 0, 0, b, 0, 0, 0)
    bits = hash_of(workspace, a, b)
    workspace.descending = workspace.local_optima[bits & (OPTIMA_SIZE - 1)] != bits
    workspace.effort -= 2


@inlined
def gains_at(p: Instance, workspace: Workspace, move: Move) -> bool:
    """Tries each of the family's moves that cut at i, j and k."""
    if workspace.family == INTERCHANGE:
        for end in range(
            move.k + (move.i == move.j), lesser(move.k + _LAMBDA, size_of(workspace, move.b)) + 1
        ):
            move.l = end
            if gains(p, workspace, move, 0.0):
                return True
        return False
    if move.i == move.j:
        return False
    if workspace.family == TWO_OPT:
        move.k, move.l, move.reversals = move.j, move.j, REVERSE_FIRST
        return gains(p, workspace, move, 0.0)
    return gains_by_three_cuts(p, workspace, move)


@compiled
def gains_by_three_cuts(p: Instance, workspace: Workspace, move: Move) -> bool:
    """Tries the 3-opt moves. Between two routes, the segment changes route or the tails are swapped."""
    third, found = move.k, False
    if move.a != move.b:
        for way in range(3 if move.j == size_of(workspace, move.a) else 2):
            if not found:
                move.l, move.reversals = (
                    size_of(workspace, move.b) if way == 2 else third,
                    way & REVERSE_FIRST,
                )
                found = gains(p, workspace, move, 0.0)
    elif third >= move.j:
        move.k, move.l = move.j, third
        for way in range(5):
            if not found:
                move.reversals = way if way < 4 else KEEP_ORDER | REVERSE_FIRST | REVERSE_SECOND
                found = gains(p, workspace, move, 0.0)
        move.k = move.j if found else third
    return found


@compiled
def descend(p: Instance, workspace: Workspace) -> None:
    """Carries on until a whole pass gains nothing, or the effort is spent."""
    move = workspace.moves[0]
    while workspace.descending and workspace.effort > 0:
        workspace.effort -= 1
        size = size_of(workspace, move.a)
        if move.i > size:
            if not workspace.improved:
                bits = hash_of(workspace, move.a, move.b)
                workspace.local_optima[bits & (OPTIMA_SIZE - 1)], workspace.descending = bits, 0
            move.i = move.j = workspace.improved = 0
        elif move.j > size or (workspace.family == INTERCHANGE and move.j > move.i + _LAMBDA):
            move.i = move.j = move.i + 1
        elif gains_at(p, workspace, move):
            make(p, workspace, move)
            move.k, workspace.improved, workspace.attempts = 0, 1, 0
        elif workspace.family == TWO_OPT or move.k >= size_of(workspace, move.b):
            move.j, move.k = move.j + 1, 0
        else:
            move.k += 1


@compiled
def three_opt(p: Instance, workspace: Workspace) -> bool:
    """Goes round each route and ordered pair, those left out counting as a route. True once none gains."""
    count = workspace.routes + 1
    while workspace.effort > 0:
        if workspace.descending:
            descend(p, workspace)
        elif workspace.attempts > count * workspace.routes or workspace.routes == 0:
            return True
        else:
            begin(
                workspace,
                THREE_OPT,
                (workspace.progress // workspace.routes + workspace.routes) % count,
                workspace.progress % workspace.routes,
            )
            workspace.progress, workspace.attempts = workspace.progress + 1, workspace.attempts + 1
    return False
