"""Small problems that can be checked on paper."""

import numpy as np

from optimization.location import DEFAULT_RULES, Problem


def on_a_line(places, rules=None, **extra):
    """`places` maps an id to (position in minutes, population) or (position, population, other keys)."""
    localities = [
        {"id": code, "zone": "z", "population": spec[1], **(spec[2] if len(spec) > 2 else {})}
        for code, spec in places.items()
    ]
    minutes = [[abs(start[0] - end[0]) for end in places.values()] for start in places.values()]
    return {"format": 1, "localities": localities, "minutes": minutes, "rules": rules or {}, **extra}


def line_problem(places, rules=None, **extra):
    return Problem.from_dict(on_a_line(places, rules, **extra))


def only_centres(count, **limits):
    return {"centre": {"total": [count, count], **limits}, "extension": {"total": [0, 0]}}


def scattered(size, zones=1, seed=0, **rules):
    """A region of villages with estimated times and the default rules."""
    random = np.random.default_rng(seed)
    side = 0.04 * size**0.5
    localities = [
        {
            "id": f"{row:04}",
            "zone": f"z{int(x / side * zones)}",
            "population": int(random.lognormal(7.2, 0.8)),
            "lon": -8 + x,
            "lat": 40 + y,
        }
        for row, (x, y) in enumerate(random.uniform(0, side, (size, 2)).tolist())
    ]
    return {"localities": localities, "estimate": {}, "rules": DEFAULT_RULES.to_dict() | rules}


def shuffled(data, random):
    order = random.sample(range(len(data["localities"])), len(data["localities"]))
    changed = data | {"localities": [data["localities"][row] for row in order]}
    if "minutes" in data:
        changed["minutes"] = [[data["minutes"][start][end] for end in order] for start in order]
    return changed
