"""Every kind of analysis, under the planner's questions and in the order in which pages offer them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy as _

from planner.questions.analyses.kind import Kind
from planner.questions.analyses.models import Analysis
from planner.questions.reshaping.ahead import Ahead
from planner.questions.reshaping.sites import Add, Close, Move
from planner.questions.reshaping.vehicles import Vehicles
from planner.questions.reshaping.worst_served import WorstServed
from planner.questions.robustness.robust import Robust
from planner.questions.robustness.stress import Stress
from planner.questions.rollout.phasing import Phasing
from planner.questions.rollout.sharing import Sharing
from planner.questions.staffing.doctors import Doctors
from planner.questions.tradeoffs.alternatives import Alternatives
from planner.questions.tradeoffs.curves import LocalAgainstCentre, SitesAgainstTravel
from planner.questions.tradeoffs.goals import FewestSites, LeastTravel, MostWithinReach, ShortestWorstTrip, WithinBudget
from planner.questions.whatif.pins import AroundPins
from planner.questions.whatif.why import Why

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Group:
    title: "StrOrPromise"
    kinds: tuple[Kind, ...]
    pages: tuple[str, ...] = ()  # of a run, which answer it at once


GROUPS = (
    Group(_("Who is well served, and who is not?"), (WorstServed(), Why(), AroundPins()), pages=("equity",)),
    Group(_("What should open, close or move?"), (Add(), Close(), Move(), SitesAgainstTravel(), Alternatives())),
    Group(
        _("What if the goal were another?"),
        (LeastTravel(), MostWithinReach(), ShortestWorstTrip(), FewestSites(), LocalAgainstCentre()),
    ),
    Group(_("What can doctors and vehicles do?"), (Doctors(), Vehicles()), pages=("workload",)),
    Group(_("Will it last?"), (Ahead(), Stress(), Robust())),
    Group(_("What does it cost, and in what order?"), (WithinBudget(), Phasing(), Sharing())),
)
KINDS = {kind.name: kind for group in GROUPS for kind in group.kinds}


def kinds() -> list[Kind]:
    """Those that pages offer."""
    return [kind for kind in KINDS.values() if kind.offered]


def kind_of(analysis: Analysis) -> Kind:
    return KINDS[analysis.kind]
