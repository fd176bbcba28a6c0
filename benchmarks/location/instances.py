"""Published location instances, turned into Alcance problems."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from optimization.files import read_json
from optimization.location.problem import Problem
from optimization.travel import Matrix


class Instance(NamedTuple):
    name: str
    problem: Problem
    best_known: float | None


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def real_problems(shared: Path, size: str | None = None) -> dict[str, Instance]:
    return {
        row["problem"]: Instance(
            row["problem"],
            Problem.from_dict(read_json(shared / "problems" / f"{row['problem']}.json")),
            float(row["best_known"]) if row["best_known"] else None,
        )
        for row in read_table(shared / "problems" / "optima.csv")
        if size in (None, row["size"])
    }


def p_median(minutes: Matrix, medians: int, demands: Matrix | None = None, capacity: float | None = None) -> Problem:
    localities = [
        {"id": str(row), "zone": "all", "population": 1, "demand": None if demands is None else float(demands[row])}
        for row in range(len(minutes))
    ]
    rules = {
        "weights": {"local": 0, "centre": 1},
        "centre": {"total": [medians, medians], "max_demand": capacity},
        "extension": {"total": [0, 0]},
    }
    return Problem.from_dict({"localities": localities, "minutes": minutes, "rules": rules})


def pmed(shared: Path) -> Iterator[Instance]:
    folder = shared / "benchmarks" / "pmed"
    for row in read_table(folder / "optima.csv"):
        (size, _, medians), *edges = np.loadtxt(folder / f"{row['instance']}.txt", dtype=int).tolist()
        graph = np.zeros((size, size))
        for start, end, cost in edges:  # of a repeated edge, the last cost counts
            graph[start - 1, end - 1] = graph[end - 1, start - 1] = cost
        yield Instance(row["instance"], p_median(shortest_path(graph), medians), float(row["value"]))


def pmedcap(shared: Path) -> Iterator[Instance]:
    numbers = map(int, (shared / "benchmarks" / "pmedcap" / "pmedcap1.txt").read_text().split())
    for _ in range(next(numbers)):
        number, optimum, size, medians, capacity = (next(numbers) for _ in range(5))
        table = np.fromiter(numbers, float, 4 * size).reshape(size, 4)
        minutes = np.floor(cdist(table[:, 1:3], table[:, 1:3]))
        yield Instance(f"pmedcap{number}", p_median(minutes, medians, table[:, 3], capacity), optimum)


def sjc(shared: Path) -> Iterator[Instance]:
    folder = shared / "benchmarks" / "sjc_p3038"
    for row in read_table(folder / "optima.csv"):
        if row["instance"].startswith("SJC"):
            table = np.loadtxt(folder / f"{row['instance']}.dat", skiprows=1)
            problem = p_median(cdist(table[:, :2], table[:, :2]), int(row["p"]), table[:, 3], float(row["capacity"]))
            yield Instance(row["instance"], problem, float(row["value"]))
