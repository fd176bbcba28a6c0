"""From a scenario and its territory to the solver's problem, refusing whatever would not make one."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pydantic
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from optimization.files import FAULTS_SHOWN, InputError, Record
from optimization.location.plan import Layout
from optimization.location.problem import Problem, SiteState
from optimization.location.rules import LEVELS, Level, Rules
from optimization.routing.settings import MobileSettings
from planner.scenarios.models import Scenario


class _SiteStates(Record):
    site_states: dict[str, dict[Level, SiteState]]


def save_scenario(scenario: Scenario) -> Scenario:
    """Store a scenario that can be run, with its documents spelled out in full. Raises `ValidationError`."""
    scenario.full_clean(exclude=["rules", "mobile_settings"])
    rules = build_problem(scenario).rules
    scenario.rules = rules.model_dump(mode="json")
    for level in LEVELS:  # a null here would read as "remove" if a client sent it back
        scenario.rules[level]["zones"] = {
            zone: list(rules.level(level).range_in(zone)) for zone in rules.level(level).zones
        }
    with _faults_of("mobile_settings"):
        scenario.mobile_settings = MobileSettings.from_dict(scenario.mobile_settings).model_dump(mode="json")
    scenario.site_states = {code: states for code, states in scenario.site_states.items() if states}
    if scenario.given_plan is not None:  # a whole plan file may be given; its claims are not kept
        scenario.given_plan = Layout.model_validate(scenario.given_plan).model_dump(mode="json", exclude={"objective"})
    scenario.save()
    return scenario


def population_year(scenario: Scenario) -> int | None:
    return scenario.territory.latest_year() if scenario.population_year is None else scenario.population_year


def build_problem(scenario: Scenario) -> Problem:
    with _faults_of("rules"):
        rules = Rules.from_dict(scenario.rules)
    with _faults_of("site_states"):
        states = _SiteStates.from_dict({"site_states": scenario.site_states}).site_states
    localities = _localities(scenario)
    codes = {locality["id"] for locality in localities}
    _refuse_codes("site_states", states.keys() - codes, _("No freguesia of this territory has the code %(code)s."))
    if scenario.given_plan is not None:
        _check_given_plan(scenario.given_plan, codes)
    with _faults_of("rules"):
        return Problem.from_dict(
            {
                "localities": [locality | states.get(locality["id"], {}) for locality in localities],
                "estimate": scenario.territory.travel_estimate,
                "rules": rules,
            }
        )


def site_states_of(problem: Problem) -> dict[str, dict[Level, SiteState]]:
    return {
        place.id: states
        for place in problem.localities
        if (states := {level: place.state(level) for level in LEVELS if place.state(level) != "candidate"})
    }


def _localities(scenario: Scenario) -> list[dict[str, Any]]:
    year = population_year(scenario)
    localities = [
        {"id": row["code"]} | {key: row[key] for key in ("name", "zone", "population", "lon", "lat")}
        for row in scenario.territory.locality_rows(year)
    ]
    if not localities or year is None:
        raise ValidationError({"territory": _("This territory has no population to plan for.")})
    if uncounted := [locality["name"] for locality in localities if locality["population"] is None]:
        text = _("There is no population of %(year)s for %(place)s. Freguesias without one: %(count)s.")
        raise ValidationError(
            {"population_year": text % {"year": year, "place": uncounted[0], "count": len(uncounted)}}
        )
    return localities


def _check_given_plan(data: Any, codes: set[str]) -> None:
    if not isinstance(data, dict):
        raise ValidationError({"given_plan": "should be a JSON object"})
    try:
        layout = Layout.model_validate(data)
    except pydantic.ValidationError as error:
        faults = [f"{'.'.join(map(str, item['loc']))}: {item['msg']}" for item in error.errors()[:FAULTS_SHOWN]]
        raise ValidationError({"given_plan": faults}) from None
    named = {*layout.centres, *layout.extensions, *layout.assignments}
    named.update(
        site for sites in layout.assignments.values() for site in (sites.local, sites.centre) if site is not None
    )
    _refuse_codes("given_plan", named - codes, _("No freguesia of this territory has the code %(code)s."))
    _refuse_codes("given_plan", codes - layout.assignments.keys(), _("The freguesia %(code)s has no assignment."))
    for level in LEVELS:
        repeated = {site for site, times in Counter(layout.sites(level)).items() if times > 1}
        _refuse_codes("given_plan", repeated, _("The site %(code)s is listed twice."))


def _refuse_codes(field: str, codes: set[str], text: str) -> None:
    if codes:
        raise ValidationError({field: [text % {"code": code[:40]} for code in sorted(codes)[:FAULTS_SHOWN]]})


@contextmanager
def _faults_of(field: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults = str(error).splitlines()
        raise ValidationError(
            {field: [fault.removeprefix("the file: ").removeprefix(f"{field}.") for fault in faults]}
        ) from None
