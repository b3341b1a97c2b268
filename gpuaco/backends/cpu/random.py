"""Counter-based random numbers: each is a function of the ant, the step, a purpose and an index."""

from __future__ import annotations

from gpuaco.native.marks import inlined, shift_right, wrapped_product
from gpuaco.packed.layout import TABLE_BITS, Ant

_GOLDEN = 0x1E3779B97F4A7C15
_MIX_A = 0x3F58476D1CE4E5B9
_MIX_B = 0x14D049BB133111EB

(
    THRESHOLD,
    BOLD,
    SEED,
    STRINGS,
    LENGTH,
    SPLIT,
    OFFSET,
    RESHAPE,
    PARTNER,
    KIND,
    ORDER,
    SHUFFLE,
    BLINK,
    OPEN,
    SKIP,
    DEPART,
    GREED,
    CHOICE,
    KICK,
) = range(19)


@inlined
def roll(ant: Ant) -> int:
    """The dice for this step."""
    bits = ant.key ^ wrapped_product(ant.step, _GOLDEN)
    bits = wrapped_product(bits ^ shift_right(bits, 30), _MIX_A)
    bits = wrapped_product(bits ^ shift_right(bits, 27), _MIX_B)
    return bits ^ shift_right(bits, 31)


@inlined
def draw(dice: int, purpose: int, index: int) -> int:
    """32 random bits."""
    bits = wrapped_product(dice ^ (index << 8 | purpose), _MIX_A)
    return shift_right(wrapped_product(bits ^ shift_right(bits, 32), _MIX_B), 32)


@inlined
def below(dice: int, purpose: int, index: int, limit: int) -> int:
    return (draw(dice, purpose, index) * limit) >> 32


@inlined
def chance(dice: int, purpose: int, index: int, thousandths: int) -> bool:
    return below(dice, purpose, index, 1000) < thousandths


@inlined
def quantile(dice: int, purpose: int, index: int) -> int:
    """A row of a table of variates."""
    return draw(dice, purpose, index) >> (32 - TABLE_BITS)
