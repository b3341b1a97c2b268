"""Headings that are another heading with a word or a number added: `pickup_lat`, `open 2`, `lunch start`."""

from __future__ import annotations

from gpuaco.formats.table import languages

MOST_WINDOWS = 4
MOST_BREAKS = 3
WINDOW = ("open", "close", "window")
AT_PICKUP = ("x", "y", "lat", "lon", "latlon", "lonlat", "xy", "address", "service", "date", *WINDOW)
"""What a row can say of its pickup as well as of its delivery, beside the loads."""


def numbered(meaning: str, number: int) -> str:
    return meaning if number == 1 else f"{meaning}{number}"


def window(number: int, prefix: str = "") -> tuple[str, str, str]:
    """The meanings of a window's opening, its closing, and both in one cell."""
    opens, closes, both = (numbered(prefix + part, number) for part in WINDOW)
    return opens, closes, both


def at_pickup(meaning: str) -> str:
    return "pickup" if meaning == "demand" else f"pickup_{meaning}"


def plain(meaning: str) -> str:
    """The meaning that this one is a variant of, which says what its cells look like."""
    bare = meaning.removeprefix("pickup_").removeprefix("break_")
    if bare.rstrip("0123456789") in (*WINDOW, "duration"):
        return bare.rstrip("0123456789").replace("duration", "service")
    return bare


def without(words: list[str], marks: frozenset[str], beginnings: tuple[str, ...] = ()) -> list[str] | None:
    """The words less one of `marks`, or less one of the `beginnings` of a compound. None if there is none."""
    for at, word in enumerate(words):
        if word in marks:
            return words[:at] + words[at + 1 :]
        if at + 1 < len(words) and word + words[at + 1] in marks:  # pick-up, drop off
            return words[:at] + words[at + 2 :]
    for beginning in beginnings:
        if words and words[0].startswith(beginning):
            return [word for word in (words[0].removeprefix(beginning), *words[1:]) if word]
    return None


def without_pickup(words: list[str]) -> list[str] | None:
    return without(words, languages.PICKUP | languages.ORIGIN, languages.PICKUP_BEGINNINGS)


def without_number(words: list[str], most: int) -> tuple[list[str], int] | None:
    """The words less a number from 1 to `most`, alone or at the end of a word, and that number."""
    for at, word in enumerate(words):
        stem = word.rstrip("0123456789")
        if word[len(stem) :] in map(str, range(1, most + 1)):
            return [*words[:at], *filter(None, [stem]), *words[at + 1 :]], int(word[-1])
    return None
