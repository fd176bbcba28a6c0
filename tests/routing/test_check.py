"""The check must be able to fail."""

import pytest

from optimization.routing import MobileService, RoutingProblem, routes
from optimization.routing.check import route_faults
from optimization.routing.network import Tour
from optimization.routing.service_check import service_faults
from tests.routing.builders import along_a_road, planned, routed, routing_file, villages

FILE = routing_file(along_a_road([0, 100, 10, 20, 90]), depots=(0, 1), consultations=2, service=10)
REGION = villages(
    ("a", 9000, 0, "a", "a"), ("b", 9000, 90, "b", "b"), ("a1", 1400, 10, None, "a"), ("b1", 90, 95, None, "b")
)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"max_minutes": 59.9}, "too long"),
        ({"max_consultations": 3.9}, "too many consultations"),
        ({"min_stops": 2}, "too few stops"),
        ({"max_depots": 1}, "too many depots"),
        ({"depots": [0]}, "unknown depot"),
        ({"stops": FILE["stops"][1:]}, "each stop once"),
        ({"minutes": along_a_road([0, 100, 10, 21, 90])}, "misstate"),
    ],
)
def test_routes_for_another_problem_are_caught(change, fault):
    assert fault in " ".join(route_faults(RoutingProblem.from_dict(FILE | change), routed(FILE)))


def test_faulty_routes_are_never_returned(monkeypatch):
    monkeypatch.setattr(routes, "solve_networks", lambda *_: [([Tour(0, (0, 1, 2))], True)])
    with pytest.raises(RuntimeError, match="too long"):
        routed(FILE | {"max_minutes": 100})


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (("settings", "shift_minutes"), 200, "longer than a shift"),
        (("settings", "max_consultations"), 5, "too many consultations"),
        (("settings", "min_localities"), 2, "too few localities"),
        (("settings", "fleet"), 1, "too many vehicles"),
        (("settings", "max_depots"), 1, "too many depots"),
        (("settings", "depots"), "localities", "depot that it may not"),
        (("settings", "share"), 0.3, "does not get its consultations"),
        (("settings", "consultation_minutes"), 26, "too short for its work"),
        (("settings", "start_time"), "08:00", "outside the shifts"),
        (("routes", 0, "visits", 0, "arrival"), 541, "cannot be driven"),
        (("routes", 0, "depot"), "b", "leaves its zone"),
        (("routes", 1, "day"), 5, "outside the working days"),
        (("routes", 1, "day"), 0, "two places at once"),
        (("routes", 1, "day"), 0, "two visits on one day"),
        (("served",), [], "loses or repeats a locality"),
        (("replaced_extensions",), ["a1"], "misstates the extensions"),
    ],
)
def test_a_tampered_service_is_caught(path, value, fault):
    data = part = planned(*REGION).to_dict()
    for step in path[:-1]:
        part = part[step]
    part[path[-1]] = value
    assert fault in " ".join(service_faults(*REGION, MobileService.from_dict(data)))
