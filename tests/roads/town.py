"""An invented town: a grid of streets, every other one of them one-way, and an island with no bridge."""

from itertools import product

SIDE = 12
STEP = 0.002  # degrees between streets: about 220 m north and 160 m east
ISLAND = (45.0, 7.06)


def corner(row, column):
    """(lat, lon)"""
    return round(45 + STEP * row, 6), round(7 + STEP * column, 6)


def osm():
    nodes = {1 + SIDE * row + column: corner(row, column) for row, column in product(range(SIDE), repeat=2)}
    nodes |= {1001: ISLAND, 1002: (ISLAND[0] + STEP, ISLAND[1])}
    ways = [(range(1 + SIDE * row, 1 + SIDE * (row + 1)), row % 2 and row < SIDE - 1) for row in range(SIDE)]
    ways += [(range(1 + column, 1 + SIDE * SIDE, SIDE), False) for column in range(SIDE)]
    ways.append(((1001, 1002), False))
    lines = [f'<node id="{k}" version="1" lat="{lat}" lon="{lon}"/>' for k, (lat, lon) in nodes.items()]
    for number, (refs, one_way) in enumerate(ways, 1):
        tags = {"highway": "residential", "name": f"Street {number}", "oneway": "yes" if one_way else "no"}
        lines.append(f'<way id="{number}" version="1">')
        lines += [f'<nd ref="{ref}"/>' for ref in refs]
        lines += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        lines.append("</way>")
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"])


def orders(count, *extra):
    """A CSV with a depot and customers in the middle of blocks, 10 m off the street."""
    blocks = [divmod(37 * k % (SIDE * (SIDE - 1)), SIDE - 1) for k in range(count + 1)]
    places = [(lat + 0.00009, lon + STEP / 2) for lat, lon in (corner(*block) for block in blocks)]
    rows = [
        f"{f'c{k}' if k else 'depot'},{lat:.6f},{lon:.6f},{int(k > 0)}" for k, (lat, lon) in enumerate(places)
    ]
    return "\n".join(["id,lat,lon,demand", *rows, *extra]).encode()
