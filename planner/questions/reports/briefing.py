"""A run in words, for someone who decides: the report and the reviewer's page both say this."""

from collections.abc import Iterator
from typing import Any

from django.forms import BooleanField
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext
from pydantic import BaseModel

from optimization.analysis import comparison
from optimization.demography.accuracy import YEARS_TESTED
from planner.foundations.common.formatting import NO_VALUE, number, percent
from planner.places.projections import reading
from planner.places.travel.at_home import USUAL_HOME_MINUTES
from planner.places.travel.status import describe_all
from planner.planning.scenarios import wording
from planner.planning.scenarios.models import default_mobile_settings, default_rules, default_staffing
from planner.planning.scenarios.questions import SECTIONS, assumptions_in, read_answer
from planner.planning.scenarios.remarks import remarks_on
from planner.planning.scenarios.results import Result
from planner.planning.scenarios.verdicts import verdict_of
from planner.questions.reports.decision import Approval, Point, approval_of, points_of


class Departure(BaseModel):
    section: str
    label: str
    usual: str
    value: str


class Briefing(BaseModel):
    """`points` and `approval` are the page to decide from. `departures` are from the default rules."""

    points: list[Point]
    approval: Approval
    summary: list[str]
    proof: list[str]
    remarks: list[str]
    departures: list[Departure]
    assumptions: list[str]
    sources: list[str]


def briefing(result: Result) -> Briefing:
    """Of a run that has a plan for at least some zone."""
    return Briefing(
        points=points_of(result),
        approval=approval_of(result),
        summary=list(_summary(result)),
        proof=list(_proof(result)),
        remarks=remarks_on(result),
        departures=differing_rules(result, None),
        assumptions=list(_assumptions(result)),
        sources=list(_sources(result)),
    )


def _summary(result: Result) -> Iterator[str]:
    figures = result.run.summary or {}
    values = {
        name: number(value, 0 if name.startswith("population") else 1)
        for name, value in figures.items()
        if isinstance(value, int | float)
    }
    counts = {
        "centres": ngettext("%(count)s health centre", "%(count)s health centres", figures["centres"]),
        "extensions": ngettext("%(count)s extension", "%(count)s extensions", figures["extensions"]),
        "vehicles": ngettext("%(count)s mobile unit", "%(count)s mobile units", figures["vehicles"]),
    }
    values |= {name: text % {"count": values[name]} for name, text in counts.items()}
    values |= {"share": percent(figures["share_within_reach"]), "year": str(result.run.population_year)}
    yield (
        _("This plan has %(centres)s, %(extensions)s and %(vehicles)s, for %(population)s people in %(year)s.") % values
    )
    if figures["mean_local_minutes"] is not None and figures["mean_centre_minutes"] is not None:
        yield _("%(share)s of them have local care within %(reach_minutes)s minutes.") % values
        yield (
            _(
                "The mean trip is %(mean_local_minutes)s minutes to local care and %(mean_centre_minutes)s to the "
                "centre, and the longest to local care is %(worst_local_minutes)s."
            )
            % values
        )
    if figures["population_mobile"]:
        yield _("Mobile units visit %(population_mobile)s people.") % values
    if (farthest := result.indicators.worst_mobile_minutes) is not None:
        text = _(
            "They are not in those trips to local care: on other days, a fixed site is up to %(minutes)s min away."
        )
        yield text % {"minutes": number(farthest, 1)}
    optional = {
        "population_out_of_reach": _("%(population_out_of_reach)s people remain out of reach."),
        "population_unplanned": _("%(population_unplanned)s people live in zones that have no plan."),
    }
    if result.run.tolerates_breaches:
        optional["population_unplanned"] = _("%(population_unplanned)s people have no known way to any site.")
    yield from (text % values for name, text in optional.items() if round(figures[name]))
    buildings = (figures.get("centre_buildings") or 0) + (figures.get("extension_buildings") or 0)
    if buildings > figures["centres"] + figures["extensions"]:
        yield _("A freguesia's buildings count as one site; in all there are %(count)s.") % {"count": number(buildings)}
    if changes := figures["changes"]:
        text = _("Against today, sites that open: %(opened)s; that close: %(closed)s; that change level: %(moved)s.")
        yield text % {
            "opened": number(changes["opened"]),
            "closed": number(changes["closed"]),
            "moved": number(changes["upgraded"] + changes["downgraded"]),
        }
        tallies = comparison.tally(comparison.shifts(result.today.access, result.access, "local"))
        people = {row.effect: row.population for row in tallies}
        shown = {effect: number(count, 0) for effect, count in people.items()}
        yield _("The trip to local care gets shorter for %(better)s people, and longer for %(worse)s.") % shown
        if people["to_mobile"]:
            yield _("%(to_mobile)s people who use a site today would depend on a mobile unit.") % shown
        if people["gains_care"]:
            yield _("%(gains_care)s people have no recorded site today.") % shown


def _proof(result: Result) -> Iterator[str]:
    verdict = verdict_of(result.run)
    service = result.service
    yield f"{verdict.label}. {verdict.meaning}".strip()
    is_scored = (result.run.summary or {})["status"] == "optimal" or verdict.tone == ""
    if is_scored and not result.run.tolerates_breaches:
        yield _("The score adds up everyone's minutes of travel and the price of each site. Lower is better.")
    if service and service.routes and service.status != "optimal":
        yield _("The mobile routes are not proven the shortest.")


def differing_rules(result: Result, reference: Result | None) -> list[Departure]:
    """From another run's rules, or from the defaults."""
    defaults = {
        "rules": default_rules(),
        "mobile_settings": default_mobile_settings(),
        "staffing": default_staffing(),
        "allow_mobile": True,
        "home_minutes": None if wording.answers_of(result)["home_minutes"] is None else USUAL_HOME_MINUTES,
    }
    own = wording.answers_of(result)
    usual = wording.answers_of(reference) if reference else defaults
    found = [
        Departure(section=str(section.title), label=str(question.field.label), usual=shown[1], value=shown[0])
        for section in SECTIONS
        for question in (*section.questions, *section.more)
        for shown in [[_shown(question.field, read_answer(answers, question.path)) for answers in (own, usual)]]
        if shown[0] != shown[1]
    ]
    now = _special_rules(result)
    before = _special_rules(reference) if reference else []
    for text in (*(text for text in now if text not in before), *(text for text in before if text not in now)):
        usual_text, value = (_("Yes") if text in side else _("No") for side in (before, now))
        found.append(Departure(section=_("Special rules"), label=text, usual=usual_text, value=value))
    if reference and len(people := [wording.people_in_words(each.run) for each in (reference, result)]) == len(
        set(people)
    ):
        found.insert(0, Departure(section=_("Scenario"), label=_("People"), usual=people[0], value=people[1]))
    return found


def _shown(field: Any, value: Any) -> str:
    if isinstance(field, BooleanField):
        value = bool(value)
    return NO_VALUE if value in (None, "", {}) else str(wording.shown(field, value))


def _special_rules(result: Result) -> list[str]:
    asked = wording.rules_of(result)
    given = [] if result.run.given_plan is None else [_("Evaluate the given plan instead of searching for one")]
    return [*given, *map(str, asked["exceptions"]), *(f"{place}: {decision}" for place, decision in asked["decisions"])]


def _assumptions(result: Result) -> Iterator[str]:
    run = result.run
    yield wording.people_in_words(run)
    if run.projection:
        yield from reading.notes(run.projection)
        if errors := reading.measured_errors(run.projection):
            text = _(
                "Tried over %(years)s past years, this method erred by %(small)s on average in the smallest "
                "freguesias, and by %(zone)s in whole concelhos."
            )
            yield text % {"years": YEARS_TESTED, "small": percent(errors[0].mean), "zone": percent(errors[-1].mean)}
    yield from describe_all(run.travel_source, result.problem)
    if result.has_existing_sites:
        yield _("Today everyone uses the nearest site that the rules allow, and there are no mobile units.")
    answers = wording.answers_of(result)
    unused = {"workload": not (run.staffing["required"] or run.staffing["by_age"]), "service": not result.routes}
    assumed = assumptions_in(answers)
    for section in (section for section in SECTIONS if not unused.get(section.name)):
        for path, field in (question for question in (*section.questions, *section.more) if question.path in assumed):
            values = {
                "section": section.title,
                "rule": field.label,
                "value": wording.shown(field, read_answer(answers, path)),
            }
            yield _("%(section)s, “%(rule)s”: %(value)s is a default that rests on no norm.") % values


def _sources(result: Result) -> Iterator[str]:
    run = result.run
    if run.credits:
        yield pgettext("example", run.credits)
    if run.projection and run.projection.assumptions["method"] == "cohort":
        yield _("Default rates: United Nations, World Population Prospects 2024 (CC BY 3.0 IGO). National ages: INE.")
    yield _("The model follows R. A. F. Monteiro and A. J. Pascoal, Investigação Operacional 25 (2005) 195-227.")
    yield _("Run %(run)s, made with Alcance %(version)s and the random seed %(seed)s.") % {
        "run": run.pk,
        "version": run.software_version,
        "seed": run.seed,
    }
