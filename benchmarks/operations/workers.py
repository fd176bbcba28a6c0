"""The national plan on one worker, and on two."""

from pathlib import Path
from typing import Any

from benchmarks.importing import FILES
from benchmarks.markdown import percent, table
from benchmarks.operations.deployment import deployed, finished

SECONDS = 60


def run(shared: Path) -> dict[str, Any]:
    with deployed(ALCANCE_SOLVER_THREADS="1") as compose:
        compose.output_of(
            "import", *(str(shared / "data" / "portugal" / name) for name in FILES), "--territory", "Portugal"
        )
        results = {}
        for count in (1, 2):
            compose.start_all(f"worker#{count}")
            for seconds in (2, SECONDS):  # the first loads the kernels
                scenario = compose.api("scenarios/", {"territory": 1, "name": "Portugal", "seconds": seconds})
                took, job = finished(compose, f"scenarios/{scenario['id']}/runs/", {})
            results[str(count)] = {
                "seconds": took,
                "summary": job["summary"],
                "proven": job["progress"]["zones_proven"],
            }
        return results


def report(results: dict[str, Any], figures: Path) -> str:
    rows = [
        [
            count,
            f"{each['seconds']:.1f}",
            str(each["proven"]),
            percent(each["summary"]["population_unplanned"] / each["summary"]["population"]),
            percent(each["summary"]["gap"], 3),
        ]
        for count, each in results.items()
    ]
    return f"""## More workers

All of Portugal under the default rules, with a time limit of {SECONDS} s and one thread for each worker, from the
request to the stored result. The limit is the workers' time added up, and the run ends once every zone is proven.

{table(["Workers", "Seconds", "Zones proven", "People with no plan", "Gap"], rows)}

Two workers are {results["1"]["seconds"] / results["2"]["seconds"]:.2f} times as fast as one.
"""
