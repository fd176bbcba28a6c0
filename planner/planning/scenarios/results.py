"""A run's stored documents, read into what pages and API show. Sentences come out in the active language."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple, cast

from django.utils.translation import gettext, gettext_lazy

from optimization import location, routing
from optimization.analysis import Access, SiteLoad, access_of, site_loads
from optimization.analysis.borders import OverBorder, over_the_border
from optimization.analysis.indicators import PEOPLE_DECIMALS, Indicators, indicators_from
from optimization.analysis.side_by_side import Side, SideBySide, side_by_side
from optimization.analysis.site_changes import KINDS, SiteChange, site_changes
from optimization.analysis.today import TEXTS as TODAYS_TEXTS
from optimization.analysis.today import breaches_of, new_breaches, todays_layout
from optimization.demography.workload import Staffing
from optimization.files import Document
from optimization.location.plan import PROOF_TOLERANCE, Layout, Plan, Remedy, Status, relative_gap
from optimization.location.problem import Problem
from optimization.location.rules import LEVELS, Level
from optimization.messages import Message
from optimization.routing.service import MobileService, Route, Unserved
from optimization.staffing.lists import Lists
from optimization.staffing.pools import Pool
from optimization.staffing.week import doctors_in
from optimization.staffing.within import shortage
from planner.foundations.common.formatting import number
from planner.places.travel.at_home import basis_of
from planner.places.travel.status import describe_basis
from planner.planning.scenarios import packing
from planner.planning.scenarios.boundaries import frozen_boundaries
from planner.planning.scenarios.models import Run
from planner.planning.scenarios.rows import (
    BreachRow,
    Care,
    ChangeRow,
    DoctorsFit,
    Figures,
    NamedRow,
    PlannedLocality,
    Standing,
    Summary,
)

CARE_LABELS = {
    "site": "",
    "mobile": gettext_lazy("Mobile unit"),
    "own_extension": gettext_lazy("Small extension of its own"),
    "nearest_site": gettext_lazy("Nearest site"),
    "unplanned": gettext_lazy("No plan"),
}
CHANGE_LABELS = {
    ("centre", "closed"): gettext_lazy("Centre closes"),
    ("extension", "closed"): gettext_lazy("Extension closes"),
    ("centre", "downgraded"): gettext_lazy("Centre becomes an extension"),
    ("extension", "upgraded"): gettext_lazy("Extension becomes a centre"),
    ("centre", "opened"): gettext_lazy("New centre"),
    ("extension", "opened"): gettext_lazy("New extension"),
    ("centre", "kept"): gettext_lazy("Centre stays"),
    ("extension", "kept"): gettext_lazy("Extension stays"),
}
NOT_OPENED_LABELS = {"centre": gettext_lazy("No new centre"), "extension": gettext_lazy("No new extension")}
MOST_SPELLED_OUT = 1000  # localities; their table then takes 5 MB
CARE_OF_FALLBACK: dict[str, Care] = {
    "extension": "own_extension",
    "nearest_site": "nearest_site",
    "keeps_extension": "site",
}


@dataclass(frozen=True)
class Offer:
    """A remedy, numbered from 1 across the whole run."""

    number: int
    text: str
    remedy: Remedy


@dataclass(frozen=True)
class Obstacle:
    zones: list[str]
    zone_names: list[str]
    reasons: list[str]
    offers: list[Offer]


class Breaches(NamedTuple):
    inherited: list[BreachRow]
    new: list[BreachRow]


class Result:
    care_labels = CARE_LABELS
    is_today = False

    def __init__(self, run: Run) -> None:
        self.run = run
        self.is_today = self.is_today or run.is_today
        self._drawn_from: Result | None = None

    @property
    def origin(self) -> "Result":
        """The run's own result, of which this may be another plan."""
        return self._drawn_from or self

    def with_layout(self, layout: Layout, problem: Problem | None = None) -> "Result":
        """Another plan for the same places, to be read and drawn like this one. It has no routes."""
        draft = Run(
            **self.run.choices(),
            **{name: getattr(self.run, name) for name in ("scenario", "zone_names", "credits", "boundaries_id")},
            travel_source=self.run.travel_source,
        )
        other = Result(draft)
        other._drawn_from = self.origin
        other.problem = problem or self.problem
        other.layout = layout
        return other

    @cached_property
    def located(self) -> "Result":
        """The plan that the rules were applied to: before the mobile units' replacements and fallbacks."""
        return self.with_layout((self.plan and (self.plan if self.plan.found else self.plan.partial)) or Layout())

    @cached_property
    def today(self) -> "Result":
        """The network that stood when the run began, with the run's people."""
        today = self.with_layout(todays_layout(self.problem))
        today.is_today = True
        return today

    @cached_property
    def problem(self) -> Problem:
        return self.run.problem.read()

    @cached_property
    def age_bands(self) -> dict[str, list[float]]:
        """Each locality's people by age. The earliest runs have none."""
        return (self.origin.run.problem.ages or {}).get("bands", {})

    @cached_property
    def staffing(self) -> Staffing:
        return Staffing.from_dict(self.run.staffing)

    @cached_property
    def lists(self) -> Lists:
        return self.staffing.lists(self.origin.age_bands if self.staffing.lists_by_age else {})

    def problem_file(self) -> Document:
        """As it was frozen. A small one also gets its table of means, which any checker can read."""
        if len(self.problem.localities) > MOST_SPELLED_OUT or (spelled := self.problem.spelled_out()) is self.problem:
            return self.run.problem.document
        return spelled.to_dict()

    def problem_json(self) -> bytes:
        """`problem_file`, written out."""
        if len(self.problem.localities) > MOST_SPELLED_OUT:
            return packing.as_file(self.problem)
        return json.dumps(self.problem_file(), ensure_ascii=False, indent=1).encode()

    def plan_file(self) -> Document | None:
        """As it was before the routes. One that counts on visits which no vehicle makes is not called optimal."""
        plan = self.run.plan
        if plan and plan["status"] == "optimal" and self.service and self.service.left_out:
            return plan | {"status": "feasible"}
        return plan

    @cached_property
    def plan(self) -> Plan | None:
        return None if self.run.plan is None else Plan.from_dict(self.run.plan)

    @cached_property
    def service(self) -> MobileService | None:
        return None if self.run.mobile_service is None else MobileService.from_dict(self.run.mobile_service)

    @cached_property
    def layout(self) -> Layout:
        """What people would get: the zones that have a plan, after the mobile units' replacements and fallbacks."""
        located = self.located.layout
        return self.service.effective_layout(self.problem, located) if self.service else located

    @cached_property
    def access(self) -> list[Access]:
        return access_of(self.problem, self.layout)

    @cached_property
    def indicators(self) -> Indicators:
        return self._with_borders(indicators_from(self.problem, self.layout, self.access))

    @cached_property
    def over_border(self) -> dict[str, OverBorder] | None:
        """Of today's network, in which people are assumed to stay in their zone."""
        return over_the_border(self.problem, self.layout, self.access) if self.is_today else None

    def _with_borders(self, indicators: Indicators) -> Indicators:
        if self.over_border is None:
            return indicators
        helped = round(math.fsum(each.people for each in self.over_border.values()), PEOPLE_DECIMALS)
        others = max(0.0, round(indicators.population_out_of_reach - helped, PEOPLE_DECIMALS))
        return replace(indicators, population_with_site_over_border=helped, population_out_of_reach_of_any_site=others)

    def beside(self, before: "Result") -> SideBySide:
        """Its figures and another plan's, over the same people."""
        found = side_by_side(*(Side(each.problem, each.layout, each.access) for each in (before, self)))
        return replace(found, before=before._with_borders(found.before))

    @cached_property
    def against_today(self) -> SideBySide:
        return self.beside(self.today)

    @property
    def rests_on(self) -> list[str]:
        """Whether its figures are counted from homes, from areas or from an assumption."""
        return describe_basis(self.run.travel_source)

    @cached_property
    def sites(self) -> list[SiteLoad]:
        return site_loads(self.layout, self.access, self.problem.rules)

    def users_of(self, code: str, level: Level) -> float:
        """A centre's whole district, or those who get local care in a locality."""
        return self._users[level, code]

    @cached_property
    def _users(self) -> Counter[tuple[Level, str]]:
        users: Counter[tuple[Level, str]] = Counter()
        for access in self.access:
            for level, site in zip(LEVELS, (access.centre, access.local), strict=True):
                if site:
                    users[level, site.id] += access.place.population  # type: ignore[assignment]
        return users

    @cached_property
    def boundaries(self) -> Document:
        """The GeoJSON geometry of each locality that had one when the run began."""
        return frozen_boundaries(self.run.boundaries_id)

    def route_line(self, route: int) -> list[list[float]]:
        """The longitudes and latitudes of a numbered route: along its roads if known, or else from stop to stop."""
        if str(route) in self.run.route_lines:
            return self.run.route_lines[str(route)]
        found = self.routes[route]
        codes = (found.depot, *(visit.locality for visit in found.visits), found.depot)
        return [list(self.address_of(code)) for code in codes]

    @cached_property
    def routes(self) -> dict[int, Route]:
        return {route.number: route for route in self.service.routes} if self.service else {}

    @cached_property
    def has_existing_sites(self) -> bool:
        return any(place.existing for place in self.problem.localities)

    @cached_property
    def changes(self) -> list[ChangeRow]:
        """What becomes of each of today's sites, and the new ones. Empty where today's network is not known."""
        if not self.has_existing_sites:
            return []
        return [self.describe(change) for change in site_changes(self.problem, self.layout)]

    def address_of(self, code: str) -> tuple[float, float]:
        lon, lat = self.problem.localities[self.problem.position[code]].address
        assert lon is not None and lat is not None
        return lon, lat

    def name_of(self, code: str) -> str:
        return self.problem.localities[self.problem.position[code]].label

    def named(self, code: str) -> NamedRow:
        place = self.problem.localities[self.problem.position[code]]
        return {"code": code, "name": place.label, "zone": place.zone, "zone_name": self.run.zone_names[place.zone]}

    def describe(self, change: SiteChange, before: "Result | None" = None) -> ChangeRow:
        """`users` are those who lose a site that closes or is reduced, and else those who use it here.

        The change is from `before`, or else from today's network.
        """
        if before is None:
            before = self if self.is_today else self.today
        place = change.place
        level: Level = "centre" if change.kind == "upgraded" else change.level
        loses = change.kind in ("closed", "downgraded")
        exists_today = level in (place.existing or ())
        label = CHANGE_LABELS[change.level, change.kind]
        if loses and self.has_existing_sites and not place.existing:  # only the other plan has it
            label = NOT_OPENED_LABELS[level]
        elif exists_today and not loses:
            label = CHANGE_LABELS[level, "kept"]
        return {
            **self.named(place.id),
            "level": change.level,
            "change": change.kind,
            "label": str(label),
            "exists_today": exists_today,
            "users": (before if loses else self).users_of(place.id, level),
        }

    def explain(self, breaches: Iterable[Message], texts: Mapping[str, str] = location.TEXTS) -> list[BreachRow]:
        found: list[BreachRow] = [
            {
                "rule": each.code.partition("_")[0],
                "code": each.code,
                "localities": each.localities,
                "text": self.say(each, texts),
            }
            for each in breaches
        ]
        return sorted(found, key=lambda breach: (breach["rule"], breach["code"]))

    def say(self, message: Message, texts: Mapping[str, str] = routing.TEXTS) -> str:
        return message.render(texts, translate=gettext, number=number, zone_names=self.run.zone_names)

    def breaches_beside(self, before: "Result") -> Breaches:
        """The rules that it breaks, told apart by whether another network broke them too."""
        own = breaches_of(self.problem, self.layout)
        earlier = breaches_of(before.problem, before.layout) if before.layout.assignments else []
        new = new_breaches(earlier, own)
        inherited = new_breaches(new, own)
        return Breaches(self.explain(inherited, TODAYS_TEXTS), self.explain(new, TODAYS_TEXTS))

    @cached_property
    def tolerated(self) -> Breaches:
        return self.breaches_beside(self.today) if self.run.tolerates_breaches else Breaches([], [])

    @cached_property
    def obstacles(self) -> list[Obstacle]:
        """Why zones have no plan, and what would give them one."""
        if self.run.tolerates_breaches:
            return []
        numbers = count(1)
        return [
            Obstacle(
                zones=conflict.zones,
                zone_names=[self.run.zone_names[zone] for zone in conflict.zones],
                reasons=[self.say(reason, location.TEXTS) for reason in conflict.reasons],
                offers=[
                    Offer(next(numbers), " ".join(self.say(step, location.TEXTS) for step in remedy.steps), remedy)
                    for remedy in conflict.remedies
                ],
            )
            for conflict in (self.plan.conflicts if self.plan else [])
        ]

    @cached_property
    def localities(self) -> list[PlannedLocality]:
        """One row for every locality, planned or not. The table, the map and the API all show these."""
        centres = set(self.layout.centres)
        extensions = set(self.layout.extensions)
        unserved = {place.locality: place for place in self.service.unserved} if self.service else {}
        routes = {place.locality: place.routes for place in self.service.served} if self.service else {}
        changes = {change["code"]: change for change in reversed(self.changes) if change["change"] != "kept"}

        at_home = (self.run.travel_source or {}).get("at_home")

        def row(access: Access) -> PlannedLocality:
            place = access.place
            left = unserved.get(place.id)
            care = _care_of(access, left)
            change = changes.get(place.id)
            abroad = (self.over_border or {}).get(place.id)
            return {
                **self.named(place.id),
                "population": place.population,
                "hosts_centre": place.id in centres,
                "hosts_extension": place.id in extensions,
                "existing": list(place.existing or ()),
                "change": change["change"] if change else None,
                "change_label": change["label"] if change else "",
                "care": care,
                "care_label": str(self.care_labels[care]),
                "local": access.local.id if access.local else None,
                "local_name": access.local.label if access.local else None,
                "local_minutes": access.local_minutes,
                "longest_local_minutes": _tenths(access.longest_minutes("local")),
                "population_out_of_reach": round(access.people_out_of_reach, PEOPLE_DECIMALS),
                "fixed": access.fixed.id if access.fixed else None,
                "fixed_name": access.fixed.label if access.fixed else None,
                "fixed_minutes": access.fixed_minutes,
                "over_border": abroad.site.id if abroad else None,
                "over_border_name": abroad.site.label if abroad else None,
                "over_border_minutes": abroad.minutes if abroad else None,
                "basis": basis_of(at_home, place.id),
                "centre": access.centre.id if access.centre else None,
                "centre_name": access.centre.label if access.centre else None,
                "centre_minutes": access.centre_minutes,
                "within_reach": access.within_reach,
                "routes": routes.get(place.id, []),
                "note": f"{self.say(left.reason)} {self.say(left.outcome)}" if left else "",
            }

        return [row(access) for access in self.access]

    def summary(
        self,
        *,
        planned_again: bool = False,
        vehicles_needed: int | None = None,
        least_shortage: int | None = None,
        fewer_sites: bool = False,
    ) -> Summary | None:
        if self.plan is None:
            return None
        left_out = sorted(self.service.left_out if self.service else [], key=lambda place: -place.population)
        summary: Summary = {
            "given": self.run.given_plan is not None,
            "objective": self.plan.objective,
            "bound": self.plan.bound,
            **self._standing(self.plan),
            "planned_again": planned_again,
            "left_out": [{"code": place.locality, "name": self.name_of(place.locality)} for place in left_out],
            "population_left_out": math.fsum(place.population for place in left_out),
            "vehicles_needed": vehicles_needed,
            "doctors": self._doctors_fit(least_shortage, fewer_sites=fewer_sites),
            **_stored(self.indicators),
            "routes": len(self.service.routes) if self.service else 0,
            "vehicles": len(self.service.vehicles) if self.service else 0,
            "remote_sites": [site.host.id for site in self.sites if site.is_remote],
            "changes": self._change_counts() if self.has_existing_sites else None,
            "today": _stored(self.against_today.before) if self.has_existing_sites else None,
        }
        if self.run.tolerates_breaches:
            summary["breaches"] = {"inherited": len(self.tolerated.inherited), "new": len(self.tolerated.new)}
        return summary

    def _doctors_fit(self, least_shortage: int | None, *, fewer_sites: bool) -> DoctorsFit | None:
        if not self.staffing.states_doctors:
            return None
        # A plan that fitted before its routes may have gained sites since, and then only its own figure is known.
        least = min(least_shortage or self.half_days_short, self.half_days_short)
        return {"more": doctors_in(self.half_days_short), "least_more": doctors_in(least), "fewer_sites": fewer_sites}

    @cached_property
    def pools(self) -> list[Pool]:
        """The doctors that the scenario states."""
        return self.staffing.pools({place.zone for place in self.problem.localities})

    @cached_property
    def half_days_short(self) -> int:
        return shortage(self.problem, self.layout, self.pools, self.lists) if self.pools else 0

    def _standing(self, plan: Plan) -> Standing:
        """What is proven of the plan as people would get it, which routes and fallbacks may have changed."""
        if not plan.found:
            return {"status": plan.status, "gap": None, "score": None, "obeys_rules": False, "routed": False}
        service = self.service
        obeys_rules = not (service and service.breaches)
        routed = service is not None or not self.indicators.population_mobile
        score = self.layout.objective or 0
        gap = relative_gap(score, plan.bound) if obeys_rules else None
        is_whole = routed and not (service and service.left_out) and not self.half_days_short
        proven = plan.status == "optimal" and is_whole and gap is not None and gap <= PROOF_TOLERANCE
        status: Status = "optimal" if proven else "feasible"
        return {"status": status, "gap": gap, "score": score, "obeys_rules": obeys_rules, "routed": routed}

    @property
    def is_proven(self) -> bool:
        return (self.run.summary or {}).get("status") == "optimal"

    @property
    def can_be_carried_out(self) -> bool:
        """Whether it obeys every rule, and the fleet makes every visit."""
        summary = self.run.summary or {}
        is_served = summary.get("routed", True) and not summary.get("population_left_out")
        return bool(self.plan and self.plan.found and summary.get("obeys_rules", True) and is_served)

    def _change_counts(self) -> dict[str, int]:
        found = Counter(change["change"] for change in self.changes)
        return {kind: found[kind] for kind in KINDS}


def _tenths(minutes: float | None) -> float | None:
    return None if minutes is None else round(minutes, 1)


def _care_of(access: Access, left: Unserved | None) -> Care:
    if left and access.place.population:
        care = CARE_OF_FALLBACK[left.fallback]
        return "site" if care == "own_extension" and access.place.existing else care
    if access.mobile:
        return "mobile"
    return "site" if access.planned else "unplanned"


def _stored(indicators: Indicators) -> Figures:
    return cast(Figures, asdict(indicators))
