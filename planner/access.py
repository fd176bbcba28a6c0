"""Who sees what. Pages and API reach stored data only through these functions, which all rest on `territories`."""

from typing import cast

from django.db.models import QuerySet
from django.http import HttpRequest
from rest_framework.request import Request

from planner.accounts.models import User
from planner.scenarios.models import Run, Scenario
from planner.territories.models import Territory


def signed_in(request: HttpRequest | Request) -> User:
    """The user of a request that has passed authentication."""
    return cast(User, request.user)


def territories(user: User) -> QuerySet[Territory]:
    """Every active user sees every territory."""
    return Territory.objects.all() if user.is_active else Territory.objects.none()


def scenarios(user: User) -> QuerySet[Scenario]:
    return Scenario.objects.filter(territory__in=territories(user)).select_related("territory")


def runs(user: User) -> QuerySet[Run]:
    """Their large documents load only when read."""
    visible = Run.objects.filter(scenario__territory__in=territories(user))
    return visible.select_related("scenario__territory").defer(*Run.DOCUMENTS)
