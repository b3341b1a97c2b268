"""The JSON parser takes sound text, and refuses a repeated key."""

import json
import random

import pytest

from gpuaco import InputError
from gpuaco.formats import jsontext

WORDS = ["", ":", "a", "08:00", "[{", "}:]", "::"]


def written(chance, depth, repeats):
    """JSON text. Each key that it repeats is added to `repeats`."""
    if not depth:
        return json.dumps(chance.choice([*WORDS, 1.5, None]))
    values = [written(chance, chance.randrange(depth), repeats) for _ in range(chance.randrange(4))]
    if chance.random() < 0.4:
        return f"[{', '.join(values)}]"
    keys = chance.choices(WORDS, k=len(values))
    repeats += [key for key in keys if keys.count(key) > 1]
    return "{" + ",".join(f'"{key}" :{value}' for key, value in zip(keys, values, strict=True)) + "}"


def test_a_repeated_key_is_found_at_any_depth_whatever_the_strings_hold():
    chance, refused = random.Random(0), 0
    for _ in range(1000):
        text = written(chance, 5, repeats := [])
        if repeats:
            refused += 1
            with pytest.raises(InputError, match="is repeated"):
                jsontext.parse(text)
        else:
            assert jsontext.parse(text) == json.loads(text)
    assert 100 < refused < 900
