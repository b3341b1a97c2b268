"""Problems on a line, small enough to work out on paper."""

from string import ascii_lowercase

from gpuaco import Problem


def line(*stops, vehicle=None, hours=None, **rest):
    """Customers a, b, c... on the x axis, with a "van" at depot "home", at 0."""
    return Problem.from_dict(
        {
            "depots": [{"id": "home", "x": 0, "y": 0, "window": hours}],
            "vehicle_types": [{"id": "van", **(vehicle or {})}],
            "customers": [
                {"id": n, "x": 0, "y": 0, **stop} for n, stop in zip(ascii_lowercase, stops, strict=False)
            ],
            **rest,
        }
    )
