"""`alcance solve`: a problem file in, a plan file out."""

import argparse
import sys
import time
from collections.abc import Callable
from typing import Any

from optimization.command import Outcome, run_solver, solver_parser
from optimization.location.plan import Plan
from optimization.location.problem import Problem
from optimization.location.solving import solve
from optimization.location.study import METHODS
from optimization.location.warmup import compile_kernels
from optimization.messages import english_number

# Starting up counts against the time limit, beyond this much.
FREE_START_SECONDS = 0.5


def main(argv: list[str]) -> int:
    parser = solver_parser("solve", "Choose centres and extensions, and who uses which.")
    parser.add_argument("--method", choices=METHODS, default="auto", help="default: auto, a search and then a proof")
    parser.add_argument(
        "--iterations", type=_whole_number(0), help="most search steps in each zone, for repeatable runs"
    )
    parser.add_argument("--threads", type=_whole_number(1), default=2, help="default: 2")
    options = parser.parse_args(argv)

    def solver(data: Any, interrupted: Callable[[], bool]) -> Outcome:
        problem = Problem.from_dict(data)
        before_compiling = []

        def announce() -> None:
            before_compiling.append(time.process_time())
            print("Compiling the solver; this happens only once.", file=sys.stderr)

        compile_kernels(announce)
        start_up = min([*before_compiling, time.process_time()])
        seconds = max(options.seconds - max(0.0, start_up - FREE_START_SECONDS), options.seconds / 2)
        plan = solve(
            problem,
            method=options.method,
            seconds=seconds,
            seed=options.seed,
            iterations=options.iterations,
            threads=options.threads,
            should_stop=interrupted,
        )
        return Outcome(plan.to_dict(), plan.found, _summary(plan))

    return run_solver(options, solver)


def _whole_number(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"should be a whole number from {least} up (found {text!r})")
        return int(text)

    return read


def _summary(plan: Plan) -> str:
    if plan.objective is None:
        return "\n".join([f"{plan.status}:", *plan.reasons])
    proof = "proven best" if plan.status == "optimal" else f"at most {plan.gap:.2%} above the best possible"
    return (
        f"{plan.status}: objective {english_number(plan.objective)}, {proof}; "
        f"centres: {len(plan.centres)}, extensions: {len(plan.extensions)}; {plan.seconds:.1f} s"
    )
