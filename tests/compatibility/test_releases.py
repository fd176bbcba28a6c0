"""Whatever a release offered still works."""

import subprocess
import sys
from inspect import signature
from pathlib import Path
from types import SimpleNamespace

import grimp
import pytest

from tests.compatibility.surface import surface

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
RELEASES = sorted(HERE.glob("*.txt"))


def facts(release, kind=""):
    return {line for line in release.read_text("utf-8").splitlines() if line.startswith(kind)}


def named(release, kind):
    return sorted(line.split()[1] for line in facts(release, f"{kind} "))


def test_the_first_release_is_recorded():
    assert "0.1.0.txt" in [release.name for release in RELEASES]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.stem)
def test_names_routes_commands_and_the_api_are_kept(release):
    then = facts(release) - facts(release, "module ")
    now = surface(named(release, "offered"))
    assert sorted(then - now - facts(release, "requires ")) == []
    newly_required = {fact for fact in now - then if fact.startswith("requires ")}
    assert sorted(fact for fact in newly_required if f"name {fact.split()[1].partition('(')[0]}" in then) == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.stem)
def test_its_modules_import_by_their_names_of_then(release):
    """In a process of its own, since some start things as they load."""
    program = f"""
import django, importlib
django.setup()
for name in {named(release, "module")}:
    importlib.import_module(name)
"""
    ended = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stderr


def test_an_earlier_name_is_the_same_thing_as_todays():
    import planner.scenarios.models
    from planner.analyses.kind import KINDS

    from planner import access
    from planner.planning.scenarios import access as todays_access
    from planner.planning.scenarios import models
    from planner.questions.asking import registry

    assert planner.scenarios.models is models
    assert access.find_run is todays_access.find_run
    assert KINDS is registry.KINDS
    with pytest.raises(ModuleNotFoundError):
        import planner.scenarios.nothing


def test_helpers_of_the_first_release_take_what_they_took():
    from planner.analyses.kind import kinds
    from planner.analyses.solving import located
    from planner.scenarios.results import Result

    from optimization.analysis.goals import people_beyond

    assert "why" in [kind.name for kind in kinds()]
    assert all(kind.offered for kind in kinds())
    assert located(SimpleNamespace(result=SimpleNamespace(plan="its plan"))) == "its plan"
    assert list(signature(people_beyond).parameters) == ["problem", "plan", "minutes"]
    assert signature(Result.describe).parameters["before"].default is None


def test_no_two_files_import_each_other():
    graph = grimp.build_graph("optimization", "planner", cache_dir=None)
    imports = {(one, other) for one in graph.modules for other in graph.find_modules_directly_imported_by(one)}
    assert sorted((one, other) for one, other in imports if one < other and (other, one) in imports) == []
