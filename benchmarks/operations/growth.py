"""Import, solve and export, at the size of Portugal and at ten times that."""

import csv
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.markdown import percent, table
from benchmarks.processes import measured

SIZES = (1, 10)
SECONDS_A_COUNTRY = 20
SOLVE = """
import json
from optimization import location, routing
from planner.places.territories.models import Territory
from tests.app.places import solved
print(json.dumps(solved(Territory.objects.get(), seconds=%d).summary))
"""
EXPORT = """
from planner.questions.reports.exports import EXPORTS
from planner.planning.scenarios.models import Run
from planner.planning.scenarios.results import Result
assert all(export.make(Result(Run.objects.get())) for export in EXPORTS.values())
"""


def run(shared: Path) -> dict[str, Any]:
    with (shared / "data" / "portugal" / "freguesias.csv").open(encoding="utf-8") as file:
        country = list(csv.DictReader(file))
    results = {}
    for copies in SIZES:
        with TemporaryDirectory() as home:
            _write_copies(table_path := Path(home) / "places.csv", country, copies)
            measured(home, "manage.py", "migrate", "--verbosity=0")
            shell = ("manage.py", "shell", "--no-imports", "--command")
            results[str(copies)] = {
                "Start-up alone": measured(
                    home, *shell, "from optimization import location; location.compile_kernels()"
                ),
                "Import": measured(
                    home, "manage.py", "import", str(table_path), "--territory=All", "--year=2021", "--json"
                ),
                "Solve": measured(home, *shell, SOLVE % (SECONDS_A_COUNTRY * copies)),
                "Every export": measured(home, *shell, EXPORT),
            }
    return results


def _write_copies(path: Path, country: list[dict[str, str]], copies: int) -> None:
    """Far to the east, so that no concelho lands across two of Portugal's islands."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["code", "name", "zone_code", "zone", "population", "lon", "lat"])
        for copy, letter in enumerate("ABCDEFGHIJ"[:copies]):
            for row in country:
                codes = (f"X{letter}-{row[key]}" for key in ("dicofre", "concelho_code"))
                lon = float(row["lon"]) + (40 + 3.6 * copy if copy else 0)
                writer.writerow(
                    [next(codes), row["name"], next(codes), row["concelho"], row["pop_2021"], f"{lon:.5f}", row["lat"]]
                )


def report(results: dict[str, Any], figures: Path) -> str:
    small, large = (results[str(copies)] for copies in SIZES)
    rows = [
        [
            step,
            *(
                text
                for key, spec in (("seconds", ".1f"), ("megabytes", ",.0f"))
                for text in (
                    f"{small[step][key]:{spec}}",
                    f"{large[step][key]:{spec}}",
                    f"{large[step][key] / small[step][key]:.1f}",
                )
            ),
        ]
        for step in small
    ]
    return f"""## Ten times Portugal

{large["Import"]["localities"]:,} localities in {large["Import"]["zones"]:,} zones: ten copies of the country's
points and populations, with no boundaries. Each step is one process on SQLite, start-up included. The solve has
{SECONDS_A_COUNTRY} s for each copy, on one worker with two threads, and includes the mobile routes.

{table(["Step", "Portugal, s", "Ten times, s", "Ratio", "Portugal, MB", "Ten times, MB", "Ratio"], rows)}

The plans are within {percent(small["Solve"]["gap"], 3)} and {percent(large["Solve"]["gap"], 3)} of their bounds.
"""
