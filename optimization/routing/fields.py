"""Numbers as routing files and settings hold them. Not taken from `location`, whose import loads its solvers."""

from typing import Annotated

from pydantic import BeforeValidator, Field

Amount = Annotated[float, Field(strict=True, ge=0, le=1e12)]
Count = Annotated[
    int,
    Field(strict=True, ge=0, le=10**9),
    BeforeValidator(lambda value: int(value) if isinstance(value, float) and value.is_integer() else value),
]
Positive = Annotated[Count, Field(ge=1)]
