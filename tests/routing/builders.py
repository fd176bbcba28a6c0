"""Small routing problems and plans for the tests."""

import math

import numpy as np

from optimization.location.plan import Layout
from optimization.location.problem import Problem
from optimization.routing import PRACTICAL_SETTINGS, RoutingProblem, plan_mobile_service, solve_routes

EFFORT = {"seconds": 600, "seed": 0, "iterations": 2000}


def routing_file(minutes, depots=(0,), consultations=0, service=0, **limits):
    """Every row that is not a depot is a stop."""
    rows = [row for row in range(len(minutes)) if row not in depots]
    loads, durations = (np.broadcast_to(amount, len(rows)).tolist() for amount in (consultations, service))
    stops = [
        {"at": at, "consultations": load, "service_minutes": duration}
        for at, load, duration in zip(rows, loads, durations, strict=True)
    ]
    return {"format": 1, "minutes": np.asarray(minutes).tolist(), "depots": list(depots), "stops": stops, **limits}


def routed(data, **effort):
    return solve_routes(RoutingProblem.from_dict(data), **EFFORT | effort)


def along_a_road(positions):
    return np.abs(np.subtract.outer(positions, positions)).astype(float)


def random_minutes(random, rows, missing=0.0):
    """Asymmetric, and not always obeying the triangle inequality."""
    points = random.uniform(0, 50, (rows, 2))
    minutes = np.linalg.norm(points[:, None] - points, axis=2) * random.uniform(1, 1.8, (rows, rows))
    minutes[random.random(minutes.shape) < missing] = math.inf
    return minutes.round(1)


def random_file(seed, stops):
    random = np.random.default_rng(seed)
    depots = int(random.integers(1, 4))
    limits = {
        "max_consultations": random.uniform(8, 30),
        "max_minutes": random.uniform(80, 300),
        "min_stops": int(random.integers(1, 4)),
        "max_depots": int(random.integers(1, 3)),
        "max_routes_per_depot": int(random.integers(1, 4)),
    }
    return routing_file(
        random_minutes(random, stops + depots, random.choice([0, 0.15, 0.5])),
        range(depots),
        random.uniform(0, 9, stops),
        random.uniform(0, 40, stops),
        **{name: limit for name, limit in limits.items() if random.random() < 0.5},
    )


def villages(*rows, rules=None, minutes=None, no_transit=()):
    """A problem and its layout from rows of (id, population, minutes along one road, local site, centre).

    A locality's zone is the first letter of its id.
    """
    problem = Problem.from_dict(
        {
            "localities": [{"id": code, "zone": code[0], "population": people} for code, people, *_ in rows],
            "minutes": along_a_road([row[2] for row in rows]) if minutes is None else minutes,
            "no_transit": list(no_transit),
            "rules": {"mobile": {"below_population": 5000, "minutes": 60}} | (rules or {}),
        }
    )
    return problem, layout_of({code: (local, centre) for code, _, _, local, centre in rows})


def layout_of(sites):
    """From each locality's (local site, centre)."""
    centres = {centre for _, centre in sites.values()}
    return Layout(
        centres=sorted(centres),
        extensions=sorted({local for local, _ in sites.values() if local} - centres),
        assignments={code: {"local": local, "centre": centre} for code, (local, centre) in sites.items()},
    )


def planned(problem, layout, preset=PRACTICAL_SETTINGS, **changes):
    return plan_mobile_service(problem, layout, preset.replace(**changes), **EFFORT)


def random_region(seed, size):
    """Up to three zones, each with a centre or two, some lone extensions, and villages left to mobile units."""
    random = np.random.default_rng(seed)
    zones = "abc"[: random.integers(1, 4)]
    rows = [
        (f"{zone}C{n}", 9000, 0, f"{zone}C{n}", f"{zone}C{n}") for zone in zones for n in range(random.integers(1, 3))
    ]
    for number in range(size):
        zone = random.choice(list(zones))
        code, people = f"{zone}{number}", int(random.choice([0, 40, 150, 400, 1400, 3000]) * random.uniform(0.5, 1))
        rows.append((code, people, 0, code if random.random() < 0.25 else None, f"{zone}C0"))
    return villages(*rows, minutes=random_minutes(random, len(rows), random.choice([0, 0.1])))
