"""Capacitated p-median instances."""

from pathlib import Path
from typing import Any

from benchmarks.location.instances import Instance, pmedcap, sjc
from benchmarks.location.runs import peer_runs, reaches, timed
from benchmarks.markdown import excess, percent, table

TEXT = """\
## Capacitated p-median

Osman and Christofides' 20 instances get 5 s each, and Lorena and Senne's SJC instances 30 s each, from the
heuristic and from the peer. Excess is over the published optimum.

{table}"""


def run(shared: Path) -> dict[str, Any]:
    return {"pmedcap": _run_all(list(pmedcap(shared)), 5), "sjc": _run_all(list(sjc(shared)), 30)}


def _run_all(instances: list[Instance], seconds: float) -> list[dict[str, Any]]:
    peers = peer_runs((instance.problem for instance in instances), seconds)
    return [
        {"name": name, "optimum": optimum, "heuristic": timed(problem, "heuristic", seconds), "peer": peer}
        for (name, problem, optimum), peer in zip(instances, peers, strict=True)
    ]


def report(results: dict[str, Any], figures: Path) -> str:
    groups = {"pmedcap 1 to 20": results["pmedcap"]} | {case["name"]: [case] for case in results["sjc"]}
    rows = [
        [
            name,
            *_outcome(cases, "heuristic"),
            f"{max(case['heuristic']['found_after'] for case in cases):.1f}",
            *_outcome(cases, "peer"),
        ]
        for name, cases in groups.items()
    ]
    header = ["Instances", "Optima", "Worst excess", "Last found after, s", "Peer's optima", "Peer's worst excess"]
    return TEXT.format(table=table(header, rows))


def _outcome(cases: list[dict[str, Any]], solver: str) -> list[str]:
    gaps = [excess(case[solver]["objective"], case["optimum"]) for case in cases]
    optima = sum(reaches(case[solver]["objective"], case["optimum"]) for case in cases)
    return [f"{optima} of {len(cases)}", "no plan" if None in gaps else percent(max(gap or 0 for gap in gaps), 3)]
