"""Binary programs, built from arrays and solved by OR-Tools' CP-SAT, which stops on request and counts exactly."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

# The layer under `cp_model`, which would spend half a second of the time limit on loading pandas.
from ortools.sat.python import cp_model_helper as sat

from optimization.location.control import Control

_UNBOUNDED = 2**60


class Program(NamedTuple):
    """Minimise costs @ x over binary x >= lowest. Row r is the terms starts[r]:starts[r + 1], between its limits."""

    costs: np.ndarray
    lowest: np.ndarray
    starts: np.ndarray
    variables: np.ndarray
    coefficients: np.ndarray
    limits: np.ndarray


class Answer(NamedTuple):
    values: np.ndarray | None
    bound: float  # on the solutions within the cutoff; infinite when there is none
    finished: bool


class Rows:
    """Collects constraints with whole coefficients, a family at a time."""

    def __init__(self) -> None:
        self._count = 0
        self._terms: list[Sequence[np.ndarray]] = []
        self._limits: list[np.ndarray] = []

    def add(
        self,
        count: int,
        terms: Sequence[tuple[np.ndarray, np.ndarray, ArrayLike]],
        lowest: ArrayLike,
        highest: ArrayLike,
        wanted: np.ndarray | None = None,
    ) -> None:
        """Add `count` rows, or those `wanted` of them. Each term is (rows, variables, coefficients)."""
        wanted = np.ones(count, bool) if wanted is None else wanted
        number = self._count + np.cumsum(wanted) - 1
        for rows, variables, coefficients in terms:
            kept = wanted[rows]
            self._terms.append((number[rows[kept]], variables[kept], np.broadcast_to(coefficients, len(rows))[kept]))
        self._limits.append(np.column_stack([np.broadcast_to(limit, count)[wanted] for limit in (lowest, highest)]))
        self._count += int(wanted.sum())

    def program(self, costs: np.ndarray, lowest: np.ndarray) -> Program:
        rows, variables, coefficients = map(np.concatenate, zip(*self._terms, strict=True))
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(self._count + 1))
        limits = np.clip(np.vstack(self._limits), -_UNBOUNDED, _UNBOUNDED).astype(np.int64)
        return Program(costs, lowest.astype(int), starts, variables[order], coefficients[order].astype(int), limits)


def minimise(
    program: Program,
    control: Control,
    *,
    unit: float,
    cutoff: float,
    effort: float,
    excluded: Sequence[np.ndarray] = (),
) -> Answer:
    """Look for the cheapest solution that costs at most `cutoff` and is none of `excluded`.

    Costs are rounded down to multiples of `unit`, which keeps the bound true. `effort` is in CP-SAT's deterministic
    seconds, so that the answer does not depend on how busy the machine is.
    """
    affordable = program.costs <= cutoff
    if (program.lowest > affordable).any():
        return Answer(None, math.inf, True)
    costs = np.floor(np.where(affordable, program.costs, 0) / unit * (1 + 1e-14)).astype(np.int64)
    model, options, solver = sat.CpModelProto(), sat.SatParameters(), sat.SolveWrapper()
    _fill(model, program, affordable, excluded, control)
    model.objective.vars.extend(range(len(costs)))
    model.objective.coeffs.extend(costs.tolist())
    model.objective.domain.extend([0, math.floor(cutoff / unit * (1 + 1e-14))])
    options.num_workers, options.linearization_level, options.catch_sigint_signal = 1, 2, False
    options.max_deterministic_time, options.max_time_in_seconds = effort, control.remaining
    solver.set_parameters(options)
    with control.interrupting(solver.stop_search):
        control.check()
        response = solver.solve(model)
    status, statuses = response.status, sat.CpSolverStatus
    if status == statuses.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {response.solution_info}")
    if status == statuses.INFEASIBLE:
        return Answer(None, math.inf, True)
    values, proven = np.array(list(response.solution)), status == statuses.OPTIMAL
    bound = costs @ values if proven else max(0, response.inner_objective_lower_bound)
    return Answer(None if status == statuses.UNKNOWN else values, float(bound * unit), proven)


def _fill(proto: Any, program: Program, highest: np.ndarray, excluded: Sequence[np.ndarray], control: Control) -> None:
    for domain in zip(program.lowest.tolist(), highest.astype(int).tolist(), strict=True):
        proto.variables.add().domain.extend(domain)
    variables, coefficients, starts = program.variables.tolist(), program.coefficients.tolist(), program.starts.tolist()
    for row, limits in enumerate(program.limits.tolist()):
        control.check()
        linear = proto.constraints.add().linear
        linear.vars.extend(variables[starts[row] : starts[row + 1]])
        linear.coeffs.extend(coefficients[starts[row] : starts[row + 1]])
        linear.domain.extend(limits)
    for values in excluded:
        proto.constraints.add().bool_or.literals.extend((-1 - np.flatnonzero(values)).tolist())
