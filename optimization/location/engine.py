"""Runs the studies of all of a problem's areas, in rounds, and keeps the overall best plan and bound."""

import math
from collections.abc import Callable
from functools import partial

from optimization.location.area import Area, Solution
from optimization.location.area_builder import build_area, rows_by_area
from optimization.location.control import Control
from optimization.location.heuristic.stages import STAGES
from optimization.location.plan import Stage, Status
from optimization.location.problem import Problem
from optimization.location.study import Settings, Study, status_of
from optimization.location.totals import SharedTotals, shared_totals


class Engine:
    """Its properties may be read from another thread while `run` works, and after `run` was stopped."""

    def __init__(self, problem: Problem, settings: Settings, control: Control) -> None:
        self.problem, self.settings, self.control = problem, settings, control
        self.rows = rows_by_area(problem)
        self.coupled = len(self.rows) > 1 and bool(shared_totals(problem.rules))
        self.studies: dict[int, Study] = {}  # by position in `rows`
        self.stages: list[Stage] = []
        self.rounds = 0
        self.totals: SharedTotals | None = None

    @property
    def objective(self) -> float:
        if self.coupled:
            return self.totals.objective if self.totals else math.inf
        studies = list(self.studies.values())
        return math.fsum(study.objective for study in studies) if len(studies) == len(self.rows) else math.inf

    @property
    def bound(self) -> float:
        apart = math.fsum(study.bound for study in list(self.studies.values()))
        return min(self.objective, max(apart, self.totals.bound if self.totals else 0))

    @property
    def status(self) -> Status:
        return status_of(self.objective, self.bound)

    def solutions(self) -> list[tuple[Area, Solution]]:
        """The best plan of every area that has one. Under shared totals they fit together only if there is a plan."""
        studies = [self.studies[index] for index in sorted(self.studies)]
        if self.totals and (best := self.totals.best):
            return [(study.area, known.solution) for study, known in zip(studies, best, strict=True)]
        return [
            (study.area, study.search.solution)
            for study in studies
            if study.objective < math.inf and study.search.solution is not None
        ]

    def run(self, enough: Callable[[], bool]) -> None:
        """Work until nothing is left to do or to prove, or until `enough`, which is asked between rounds."""
        self.control.map(self._begin, range(len(self.rows)))
        studies = [self.studies[index] for index in range(len(self.rows))]
        if self.coupled:
            self.totals = SharedTotals(studies, self.problem.rules, self.settings, self.control)
        for stage, name in enumerate(STAGES[: 1 if self.settings.method == "exact" else None]):
            if stage and enough():
                return
            if stage:
                self.control.map(partial(_run_stage, stage), studies)
            if self.totals:
                self.totals.combine()
            self.record(name)
        while not enough() and self._run_round(studies):
            self.rounds += 1

    def record(self, name: str) -> None:
        objective = self.objective if self.objective < math.inf else None
        seconds = self.control.elapsed - sum(stage.seconds for stage in self.stages)
        self.stages.append(Stage.model_validate({"name": name, "objective": objective, "seconds": seconds}))

    def _begin(self, index: int) -> None:
        area = build_area(self.problem, self.rows[index], self.control)
        self.studies[index] = Study(area, self.settings, self.control, wants_curves=self.coupled)
        _run_stage(0, self.studies[index])

    def _run_round(self, studies: list[Study]) -> bool:
        totals = self.totals if self.bound < math.inf else None
        begun = totals.study_count if totals else 0
        if totals:
            studies = totals.next_studies()
            if self.objective - self.bound <= 1e-7 * self.objective < math.inf:
                return False
        try:
            # The largest go first, so that the threads finish together.
            tasks = [
                task for study in sorted(studies, key=lambda study: -study.area.size) for task in study.next_tasks()
            ]
            self.control.map(lambda task: task(), tasks)
        finally:
            for study in studies:
                study.gather()
            if totals:
                totals.gather()
        if totals:
            totals.combine()
        # A new study can be settled at a glance, with no task, and still move the bound on.
        return bool(tasks) or (totals is not None and totals.study_count > begun)


def _run_stage(stage: int, study: Study) -> None:
    if not study.closed:
        study.search.run_stage(stage)
