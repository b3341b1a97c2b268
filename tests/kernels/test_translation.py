"""The translator from the core's Python to CUDA C++. The parity tests run what it writes."""

import ast
import textwrap

import pytest

from gpuaco.backends import cuda_headers
from gpuaco.backends.cuda_translate import TranslationError, Translator

PRELUDE = """\
from gpuaco.native.marks import *
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import State

@inlined
def half(x: F32, k: I32) -> F32:
    return x

@inlined
def together(state: State) -> int:
    return state.cost

"""


def translated(body, marks="@inlined"):
    head = f"{marks}\ndef f(state: State, k: I32, wide: int, x: F32) -> None:\n"
    source, scope = (
        PRELUDE + head + textwrap.indent(textwrap.dedent(body).strip(), "    "),
        {"__name__": "sample"},
    )
    exec(source, scope)
    return " ".join(
        " ".join(
            Translator(ast.parse(source).body[-1], scope, source.splitlines(), {"together"}).body()
        ).split()
    )


def test_the_committed_headers_are_fresh():
    written = {path.name: path.read_text() for path in cuda_headers.GENERATED.iterdir()}
    assert written == cuda_headers.headers(), "run python -m gpuaco.backends.cuda_headers"


@pytest.mark.parametrize(
    ("python", "cpp"),
    [
        ("a = 0\na += wide", "i64 a = 0; a += wide;"),
        ("a = -(k > 0)", "int a = -(k > 0);"),
        ("a = k & 1 == 1", "bool a = (k & 1) == 1;"),
        ("a = k - (k - 1) * 2 >> 1", "int a = (k - (k - 1) * 2) >> 1;"),
        ("a = x * (x * x) - -x", "f32 a = x * (x * x) - -x;"),
        ("a = 0 <= k < wide", "bool a = 0 <= k && k < wide;"),
        ("arc = state.arcs[k]\narc.next = 1", "Arc* arc = &state->arcs[k]; arc->next = 1;"),
        ("state.arcs[0] = state.accepted.arcs[k]", "state->arcs[0] = state->accepted.arcs[k];"),
        (
            "if k:\n    a = 1\nelse:\n    a = wide\nstate.cost = a",
            "i64 a; if (k) { a = 1; } else { a = wide; } state->cost = a;",
        ),
        ("if ON_ONE_LANE:\n    state.cost = 0", "on_one_lane([&] { state->cost = 0; });"),
        ("for j in across(k):\n    state.used[j] = 0", "across(k, [&](int j) { state->used[j] = 0; });"),
    ],
)
def test_what_it_writes(python, cpp):
    assert translated(python) == cpp


def test_an_atomic_function_adds_atomically():
    assert translated("state.cost -= wide + 1", "@atomic\n@inlined") == "add_to(state->cost, -(wide + 1));"


@pytest.mark.parametrize(
    ("python", "why"),
    [
        ("a = x * 2.0", "mixes f32 and f64"),
        ("a = x * k", "mixes f32 and int"),
        ("a = half(0.5, k)", "mixes f64 and f32"),
        ("a = half(x, wide)", "is i64 where int is declared"),
        ("k = wide", "is declared int"),
        ("a = k / 2", "divides integers"),
        ("a = k // 2", "cannot be translated"),
        ("a = [k]", "cannot be translated"),
        ("a = abs(k)", "cannot be translated"),
        ("a = k or wide", "joins a number"),
        ("a = state.price", "is no field"),
        ("a, b = 1, 2\na, b = b, a", "changes something that it goes on to read"),
        ("a, b = 1, 2\na, state.used[a] = 0, b", "changes something that it goes on to read"),
        ("if ON_ONE_LANE:\n    a = 1\nstate.cost = a", "runs on some lanes only"),
        ("for j in across(k):\n    return", "runs on some lanes only"),
        ("for j in range(k):\n    state.cost = 0\nstate.cost = j", "needs a name of its own"),
        ("for j in range(k):\n    j += 1", "cannot be translated"),
        ("for j in scan(0, k):\n    state.cost = 0", "must hold one `if`"),
        ("a = 1 << 40", "may not fit"),
        ("a = 1 << k", "may not fit"),
        (
            "for j in range(3):\n    if j == 0:\n        a = 5\n    state.cost += a",
            "carries `a` from turn to turn",
        ),
        ("for k in range(k):\n    state.cost = 0", "needs a name of its own"),
        ("j_end = 9\nfor j in range(3):\n    state.cost += j_end", "needs a name of its own"),
        ("for j in across(wide):\n    state.used[j] = 0", "needs 32-bit bounds"),
        ("if ON_ONE_LANE:\n    together(state)", "needs the whole warp"),
        ("state.cost += together(state)", "uses the same field"),
        ("state.cost, a = 0, together(state)", "changes something that it goes on to read"),
        ("a = 0 < together(state) < 2", "would make a call twice"),
    ],
)
def test_what_it_refuses_and_where(python, why):
    with pytest.raises(TranslationError, match=f"sample, line 1[4-8]: .*{why}"):
        translated(python)
