import math

import pytest

from optimization.location.check import objective_of, trip_minutes
from optimization.routing import TEXTS
from tests.routing.builders import planned, villages

TOWN = ("a", 9000, 0, "a", "a")
REMOTE = ("a9", 100, 300, None, "a")


def said(messages):
    return [message.render(TEXTS) for message in messages]


def test_the_nearest_site_is_counted_by_the_indicators_and_its_distance_is_reported():
    problem, layout = villages(TOWN, ("a1", 2000, 260, "a1", "a"), REMOTE, rules={"max_minutes": 30})
    service = planned(problem, layout)
    after = service.effective_layout(problem, layout)
    assert trip_minutes(problem, after)[0] == [0, 0, 40]
    assert after.objective == objective_of(problem, layout) - 100 * 60 + 0.5 * 100 * 40
    assert said([service.unserved[0].outcome, *service.breaches]) == [
        "a9 uses the site in a1, 40 minutes away.",
        "a9 is beyond the travel time limit from its site in a1.",
    ]


def test_an_extension_of_its_own_says_which_rules_it_breaks():
    problem, layout = villages(TOWN, REMOTE, rules={"extension": {"min_population": 1500, "total": [0, 0]}})
    problem = problem.replace(localities=[place.to_dict() | {"extension": "never"} for place in problem.localities])
    service = planned(problem, layout, fallback="extension")
    assert service.effective_layout(problem, layout).extensions == ["a9"]
    assert said(service.breaches) == [
        "The number of extensions becomes 1, outside the limits of the scenario.",
        "a9 gets an extension although the scenario forbids one there.",
        "The extension in a9 serves 100 people, under the minimum of 1,500.",
    ]


@pytest.mark.parametrize(("limit", "site", "breaches"), [(30, "a1", []), (10, "a2", ["breaks_coherence"])])
def test_a_site_of_another_centre_is_used_only_when_none_of_its_own_is_in_reach(limit, site, breaches):
    others = (("a1", 2000, 280, "a1", "a"), ("a2", 2000, 305, "a2", "aC"), ("aC", 9000, 900, "aC", "aC"))
    service = planned(*villages(TOWN, REMOTE, *others, rules={"max_minutes": limit}))
    assert (service.unserved[0].site, [breach.code for breach in service.breaches]) == (site, breaches)


def test_overloading_the_nearest_site_is_reported():
    region = villages(
        TOWN, ("a1", 2000, 290, "a1", "a"), REMOTE, rules={"extension": {"max_population": 2050}, "max_minutes": 30}
    )
    assert said(planned(*region).breaches) == ["The extension in a1 serves 2,100 people, over the maximum of 2,050."]


def test_nobody_is_sent_to_an_extension_that_a_vehicle_replaces():
    service = planned(*villages(TOWN, ("a1", 50, 150, "a1", "a"), REMOTE), replace_below_population=1500)
    assert (service.replaced_extensions, service.unserved[0].site) == (["a1"], "a")


@pytest.mark.parametrize("setting", [{"minutes": [[0, math.inf], [math.inf, 0]]}, {"rules": {"hierarchy": "local"}}])
def test_a_village_with_no_site_to_go_to_gets_its_own(setting):
    [place] = planned(*villages(TOWN, REMOTE, **setting)).unserved
    assert (place.fallback, place.outcome.code) == ("extension", "gets_extension_no_site")


def test_an_empty_locality_gets_neither_a_visit_nor_an_extension():
    [place] = planned(*villages(TOWN, ("a1", 0, 10, None, "a")), fallback="extension").unserved
    assert (place.reason.code, place.site) == ("no_people", "a")


def test_a_replacement_that_the_location_rules_forbid_is_reported():
    region = villages(TOWN, ("a1", 50, 10, "a1", "a"), rules={"mobile": None})
    assert [breach.code for breach in planned(*region, replace_below_population=1500).breaches] == ["breaks_mobile"]
