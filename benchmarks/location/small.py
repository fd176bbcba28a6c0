"""Real regions with proven optima."""

from pathlib import Path
from typing import Any

from benchmarks.location.instances import real_problems
from benchmarks.location.runs import Run, peer_runs, reaches, timed
from benchmarks.markdown import excess, percent, table

TEXT = """\
## Small regions

The heuristic has 1 s. `auto` and the peer run until they have a proof. The peer, here and below, is the article's
formulation as printed, solved in one piece by HiGHS through SciPy on one thread; building its model is not timed.

{table}

`auto` proves {proven} of {count} at the reference optimum, {ratio:.0f} times faster in total than the peer
({ours:.2f} s against {theirs:.1f} s). Ours is the time on two threads."""


def run(shared: Path) -> dict[str, Any]:
    instances = real_problems(shared, "small").values()
    peers = peer_runs((instance.problem for instance in instances), 300)
    return {
        name: {
            "size": len(problem.localities),
            "optimum": optimum,
            "heuristic": timed(problem, "heuristic", 1),
            "auto": timed(problem, "auto", 300),
            "peer": peer,
        }
        for (name, problem, optimum), peer in zip(instances, peers, strict=True)
    }


def report(results: dict[str, Any], figures: Path) -> str:
    def proves(run: Run, optimum: float) -> bool:
        return run["status"] == "optimal" and reaches(run["objective"], optimum) and reaches(optimum, run["objective"])

    def proof(run: Run, optimum: float) -> str:
        return f"{run['seconds']:.2f}" + ("" if proves(run, optimum) else " (no proof of the optimum)")

    rows = [
        [
            f"`{name}`",
            str(case["size"]),
            percent(excess(case["heuristic"]["objective"], case["optimum"]), 3),
            f"{case['heuristic']['found_after']:.2f}",
            *(proof(case[solver], case["optimum"]) for solver in ("auto", "peer")),
        ]
        for name, case in results.items()
    ]
    ours, theirs = (sum(case[solver]["seconds"] for case in results.values()) for solver in ("auto", "peer"))
    return TEXT.format(
        table=table(
            ["Problem", "Localities", "Heuristic, above optimum", "Found after, s", "`auto`, s", "Peer, s"], rows
        ),
        proven=sum(proves(case["auto"], case["optimum"]) for case in results.values()),
        count=len(results),
        ratio=theirs / ours,
        ours=ours,
        theirs=theirs,
    )
