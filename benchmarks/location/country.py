"""All of Portugal, concelho by concelho."""

import time
from pathlib import Path
from typing import Any

from benchmarks.location.instances import real_problems
from benchmarks.location.runs import peer_runs, timed_alone
from benchmarks.markdown import excess, percent, table
from optimization.location.plan import relative_gap

PEER_SECONDS = 2

TEXT = """\
## The whole country

3,092 freguesias in {zones} concelhos, under the default rules. The reference is the sum of each concelho's best
known plan, {reference:,.2f}. Memory is the process's peak, libraries included.

{table}

The peer, given each concelho apart with {peer_limit} s and two at a time, takes {peer_seconds:.0f} s with building
its models. It proves {peer_proven} concelhos and has no plan for {peer_missing}."""


def run(shared: Path) -> dict[str, Any]:
    _, problem, reference = real_problems(shared)["portugal"]
    zones = [problem.only([zone], totals=True) for zone in sorted({place.zone for place in problem.localities})]
    began = time.perf_counter()
    peers = peer_runs(zones, PEER_SECONDS)
    return {
        "peer_seconds": time.perf_counter() - began,
        "peers": peers,
        "reference": reference,
        "runs": {"heuristic": timed_alone(problem, "heuristic", 15), "auto": timed_alone(problem, "auto", 120)},
    }


def report(results: dict[str, Any], figures: Path) -> str:
    rows = [
        [
            f"`{method}`",
            f"{run['seconds']:.1f}",
            f"{run['trail'][0][0]:.1f}",
            percent(excess(run["objective"], results["reference"]), 4),
            str(run["zones_proven"]),
            percent(relative_gap(run["objective"], run["bound"]), 4),
            f"{run['megabytes']:.0f}",
        ]
        for method, run in results["runs"].items()
    ]
    return TEXT.format(
        zones=len(results["peers"]),
        reference=results["reference"],
        table=table(
            ["Method", "Seconds", "First plan, s", "Above reference", "Zones proven", "Proven gap", "MB"], rows
        ),
        peer_limit=PEER_SECONDS,
        peer_seconds=results["peer_seconds"],
        peer_proven=sum(peer["status"] == "optimal" for peer in results["peers"]),
        peer_missing=sum(peer["objective"] is None for peer in results["peers"]),
    )
