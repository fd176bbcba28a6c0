"""Each ULS of the mainland as one zone, with homes.

`python -m benchmarks.location.uls DATA` measures a part of this and prints it, leaving the docs alone.
"""

import argparse
import json
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.location.printed import solve_compact, solve_printed
from benchmarks.location.runs import Run, peer_runs, timed
from benchmarks.markdown import excess, percent, table
from optimization.files import merged, read_json
from optimization.location import Problem, compile_kernels
from optimization.location.plan import relative_gap

SECONDS = 60.0
EARLY_SECONDS = 5
LARGEST_PRINTED = 100  # its rows grow with the cube of the localities
LISTED_FROM_SECONDS = 2  # quicker ones are only counted

TEXT = """\
## A whole ULS

Each ULS of the mainland is one zone, with homes from the census grid and the default rules. `auto` has {seconds:g} s.
It proves {proven} of {count}, and its widest gap is {widest}.
After {early_seconds} s, its worst plan is {early} above the best known.
The table has those that took over {listed} s. On two idle cores, a second gives up to two CPU seconds.

{table}

{peers}

`python -m benchmarks.location.uls DATA` prints this section alone. It takes `--no-peers`, `--uls NAME ...`,
`--seconds` and `--rules JSON`."""

PEERS = """\
The peers run on HiGHS with the same limit, on one thread. The compact formulation states coherence only for the pairs
that an earlier solution broke, so it has no plan until a solution keeps them all.
It proves {compact} of {count}. The printed one was built for the {built} with up to {largest} localities,
and proves {printed}. They contradict a bound of `auto` on {contradictions}."""


def problems_of(shared: Path, names: Sequence[str] = (), rules: dict[str, Any] | None = None) -> dict[str, Problem]:
    """Those whose name contains one of `names`, or else all. `rules` replace the file's."""
    data = read_json(shared / "problems" / "mainland_uls_homes.json")
    data["rules"] = merged(data["rules"], rules or {})
    zones = sorted({place["zone"] for place in data["localities"]})
    return {
        zone: Problem.from_dict(data | {"localities": [place for place in data["localities"] if place["zone"] == zone]})
        for zone in zones
        if not names or any(name.casefold() in zone.casefold() for name in names)
    }


def measure(problems: dict[str, Problem], seconds: float, *, with_peers: bool) -> dict[str, Any]:
    compile_kernels()
    cases: dict[str, Run] = {}
    for name, problem in problems.items():
        began = time.process_time()
        auto = timed(problem, "auto", seconds)
        cases[name] = {"size": len(problem.localities), "auto": auto, "cpu_seconds": time.process_time() - began}
        print(f"{name}: {_outcome(auto)}, {cases[name]['cpu_seconds']:.1f} CPU s", file=sys.stderr)
    if with_peers:
        small = [name for name in problems if cases[name]["size"] <= LARGEST_PRINTED]
        for peer, solve, names in (("compact", solve_compact, list(problems)), ("printed", solve_printed, small)):
            for name, run in zip(names, peer_runs([problems[name] for name in names], seconds, solve), strict=True):
                cases[name][peer] = run
    return {"seconds": seconds, "cases": cases}


def run(shared: Path) -> dict[str, Any]:
    return measure(problems_of(shared), SECONDS, with_peers=True)


def report(results: dict[str, Any], figures: Path | None = None) -> str:
    cases = list(results["cases"].values())
    peers = [peer for peer in ("compact", "printed") if any(peer in case for case in cases)]
    rows = [
        [
            name.removeprefix("ULS "),
            str(case["size"]),
            "none" if case["auto"]["objective"] is None else f"{case['auto']['objective']:,.2f}",
            _outcome(case["auto"]),
            f"{case['cpu_seconds']:.1f}",
            *(_outcome(case.get(peer)) for peer in peers),
        ]
        for name, case in results["cases"].items()
        if case["auto"]["seconds"] > LISTED_FROM_SECONDS
    ]
    planned = [case for case in cases if case["auto"]["objective"] is not None]
    early = [_early_excess(case) for case in planned]
    gaps = [relative_gap(case["auto"]["objective"], case["auto"]["bound"]) or 0 for case in planned]
    return TEXT.format(
        seconds=results["seconds"],
        proven=_proven(cases, "auto"),
        count=len(cases),
        widest=percent(max(gaps, default=None), 3),
        early_seconds=EARLY_SECONDS,
        early="not yet found, and so not" if None in early else percent(max(filter(None, early), default=0), 3),
        listed=LISTED_FROM_SECONDS,
        table=table(["ULS", "Localities", "Objective", "`auto`", "CPU s", *(peer.title() for peer in peers)], rows),
        peers=_about_peers(cases) if peers else "The peers were left out of this run.",
    )


def _about_peers(cases: list[Run]) -> str:
    return PEERS.format(
        count=len(cases),
        compact=_proven(cases, "compact"),
        built=sum("printed" in case for case in cases),
        largest=LARGEST_PRINTED,
        printed=_proven(cases, "printed"),
        contradictions=sum(map(_is_contradicted, cases)),
    )


def _proven(cases: list[Run], solver: str) -> int:
    return sum(case[solver]["status"] in ("optimal", "infeasible") for case in cases if solver in case)


def _objectives(case: Run) -> list[float]:
    runs = [case[solver] for solver in ("auto", "compact", "printed") if solver in case]
    return [run["objective"] for run in runs if run["objective"] is not None]


def _early_excess(case: Run) -> float | None:
    early = [objective for at, objective, _ in case["auto"]["trail"] if at <= EARLY_SECONDS]
    return excess(min(early, default=None), min(_objectives(case)))


def _is_contradicted(case: Run) -> bool:
    bound = case["auto"]["bound"]
    return any(bound is None or bound > objective * (1 + 1e-6) for objective in _objectives(case))


def _outcome(run: Run | None) -> str:
    if run is None:
        return "not built"
    if run["status"] in ("optimal", "infeasible"):
        return f"{run['status']} in {run['seconds']:.1f} s"
    if run["objective"] is None:
        return "no plan"
    return f"gap {percent(relative_gap(run['objective'], run['bound']), 3)}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.location.uls", description="Solve each ULS whole.")
    parser.add_argument("data", type=Path, help="the folder of reference problems and data")
    parser.add_argument("--uls", nargs="+", default=[], metavar="NAME", help="only those whose name contains one")
    parser.add_argument("--no-peers", action="store_true", help="leave HiGHS out, which takes most of the time")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="for each solver and ULS")
    parser.add_argument("--rules", type=json.loads, help="changes to the rules, such as '{\"max_minutes\": 20}'")
    options = parser.parse_args()
    problems = problems_of(options.data, options.uls, options.rules)
    if not problems:
        parser.error("no ULS has such a name")
    print(report(measure(problems, options.seconds, with_peers=not options.no_peers)))


if __name__ == "__main__":
    main()
