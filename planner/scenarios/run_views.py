"""The pages of runs."""

import unicodedata
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from optimization.location.plan import relative_gap
from planner import access
from planner.access import signed_in
from planner.scenarios import runs, wording
from planner.scenarios.models import Run
from planner.scenarios.results import Result
from planner.scenarios.timetables import timetable

ROWS_PER_PAGE = 100
RUNS_LISTED = 10
IMPROVEMENTS_LISTED = 8
SLOW_PICKUP_SECONDS = 15


def _visible(request: HttpRequest, pk: int) -> Run:
    return get_object_or_404(access.runs(signed_in(request)), pk=pk)


def _context(run: Run) -> dict[str, Any]:
    return {
        "run": run,
        "scenario": run.scenario,
        "territory": run.scenario.territory,
        "verdict": wording.verdict_of(run),
    }


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    run = _visible(request, pk)
    context = _context(run) | {"map_source": reverse("api:run-geojson", args=[pk])}
    if run.active:
        context["map_source"] = reverse("api:territory-geojson", args=[run.scenario.territory_id])
        return render(request, "runs/active.html", context | _progress(run))
    result = Result(run)
    siblings = access.runs(signed_in(request)).filter(scenario=run.scenario)[:RUNS_LISTED]
    context |= {
        "result": result,
        "summary": run.summary,
        "timetable": timetable(result),
        "page": _locality_page(request, result),
        "stages": [(wording.STAGES[stage.name], stage) for stage in result.plan.stages] if result.plan else [],
        "asked": wording.rules_of(result),
        "history": [(other, wording.verdict_of(other)) for other in siblings],
        "edited_since": run.scenario.updated_at > run.created_at,
    }
    return render(request, "runs/result.html", context)


def localities(request: HttpRequest, pk: int) -> HttpResponse:
    """The table of localities, as its search box and its pages ask for it."""
    run = _visible(request, pk)
    return render(request, "runs/localities.html", {"run": run, "page": _locality_page(request, Result(run))})


def _locality_page(request: HttpRequest, result: Result) -> Page:
    wanted = _plain(request.GET.get("q", "").strip())
    rows = [row for row in result.localities if wanted in _plain(f"{row['name']} {row['code']} {row['zone_name']}")]
    rows.sort(key=lambda row: _plain(row["name"]))
    return Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page"))


def _plain(text: str) -> str:
    """Without case or accents, so that `fundao` finds Fundão."""
    return "".join(
        letter for letter in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(letter)
    )


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = _visible(request, pk)
    if not run.active:
        return HttpResponseClientRefresh()
    return render(request, "runs/progress.html", _context(run) | _progress(run))


def _progress(run: Run) -> dict[str, Any]:
    found = run.progress.get("improvements", [])
    elapsed = (timezone.now() - (run.started_at or run.created_at)).total_seconds()
    return {
        "phase": wording.PHASES.get(run.progress.get("phase")),
        "elapsed": elapsed,
        "slow_pickup": run.status == Run.Status.QUEUED and elapsed > SLOW_PICKUP_SECONDS,
        "gap": relative_gap(run.progress.get("objective"), run.progress.get("bound")),
        "improvements": [
            plan | {"saving": relative_gap(found[0]["objective"], plan["objective"])}
            for plan in reversed(found[-IMPROVEMENTS_LISTED:])
        ],
    }


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    run = _visible(request, pk)
    runs.cancel_run(run)
    return redirect(run)


@require_POST
def remedy(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    run = _visible(request, pk)
    try:
        return redirect(runs.apply_remedy(run, number, signed_in(request)))
    except runs.NoSuchRemedyError:
        raise Http404 from None
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(run)


def vehicle_sheet(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    run = _visible(request, pk)
    result = Result(run)
    for vehicle in (timetable(result) or {}).get("vehicles", []):
        if vehicle["vehicle"] == number:
            return render(request, "runs/sheet.html", _context(run) | {"vehicle": vehicle, "result": result})
    raise Http404
