import json

import pytest

from optimization.routing import problem
from optimization.routing.command import main

EXAMPLE = {
    "format": 1,
    "minutes": [[0, 10], [12, 0]],
    "depots": [0],
    "max_consultations": 7,
    "max_minutes": 180,
    "stops": [{"at": 1, "consultations": 4, "service_minutes": 100}],
}


@pytest.fixture
def route(tmp_path):
    def run(data, encoding="utf-8"):
        source, out = tmp_path / "problem.json", tmp_path / "routes.json"
        source.write_text(json.dumps(data), encoding=encoding)
        code = main([str(source), "--seconds", "60", "--seed", "3", "--out", str(out)])
        return code, json.loads(out.read_text()) if out.exists() else None

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_example_gets_its_route(route, encoding):
    routes = {"status": "optimal", "travel_minutes": 22, "routes": [{"depot": 0, "stops": [1]}], "unserved": []}
    assert route(EXAMPLE, encoding) == (0, routes)


def test_no_route_at_all_exits_1_and_still_writes_the_reasons(route):
    code, routes = route(EXAMPLE | {"max_minutes": 121})
    assert (code, routes["routes"], routes["unserved"][0]["at"]) == (1, [], 1)


def test_no_stops_need_no_routes(route):
    assert route(EXAMPLE | {"stops": []}) == (
        0,
        {"status": "optimal", "travel_minutes": 0, "routes": [], "unserved": []},
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"minutes": [[0, -1], [1, 0]]}, "minutes: the time from row 0 to row 1 (-1) is negative"),
        ({"minutes": [[0, 1], [1]]}, "row 1 has 1 times"),
        ({"minutes": None}, "minutes: should be a list of rows"),
        ({"depots": []}, "depots: should list at least one row"),
        ({"depots": [2]}, "depots[0]: `minutes` has no row 2"),
        ({"stops": [{"at": -1}]}, "stops[0].at: should be greater than or equal to 0"),
        ({"stops": [{"at": 1}, {"at": 1}]}, "stops[1].at: row 1 is already used by stops[0].at"),
        ({"stops": [{"at": 1, "consultations": "4"}]}, "stops[0].consultations: should be a valid number"),
        ({"max_minute": 5}, "max_minute: unknown key"),
        ({"min_stops": 0}, "min_stops: should be greater than or equal to 1"),
        ({"format": 2}, "format: should be 1"),
        ({"minutes": [[]] * (problem.MAX_ROWS + 1)}, "over the limit of 4,000"),
    ],
)
def test_bad_input_exits_2_naming_the_place_and_writes_nothing(route, capsys, change, words):
    assert route(EXAMPLE | change) == (2, None)
    assert words in capsys.readouterr().err
