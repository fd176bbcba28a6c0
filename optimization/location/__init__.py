"""Where centres and extensions should be, and which locality uses which."""

from optimization.location.check import broken_rules
from optimization.location.plan import Layout, Plan, Progress
from optimization.location.problem import Problem
from optimization.location.rules import DEFAULT_RULES, Rules
from optimization.location.solving import solve
from optimization.location.texts import TEXTS
from optimization.location.warmup import compile_kernels

__all__ = [
    "DEFAULT_RULES",
    "TEXTS",
    "Layout",
    "Plan",
    "Problem",
    "Progress",
    "Rules",
    "broken_rules",
    "compile_kernels",
    "solve",
]
