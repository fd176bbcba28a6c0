"""Pieces of the benchmarks' write-ups."""

from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rule, *rows))


def percent(share: float | None, digits: int = 2) -> str:
    return "none" if share is None else f"{100 * share:z.{digits}f}%"


def excess(objective: float | None, reference: float | None) -> float | None:
    """How far `objective` is above `reference`, as a share of it."""
    if objective is None or reference is None:
        return None
    return (objective - reference) / reference if reference else float(objective > 0)
