"""What is wrong with a file, and where."""

from collections.abc import Callable
from typing import Literal

from optimization.messages import Message, Value, english_number
from planner.imports.reading.texts import ROW, TEXTS

LONGEST_QUOTE = 120


class Finding(Message):
    """An error stops an import, a warning deserves a look, and a note says what was assumed."""

    severity: Literal["error", "warning", "note"] = "error"
    file: str = ""
    sheet: str = ""
    row: int | None = None

    def text(self, translate: Callable[[str], str] = str, number: Callable[[float], str] = english_number) -> str:
        return self.render(TEXTS, translate=translate, number=number)

    def place(self, translate: Callable[[str], str] = str) -> str:
        row = translate(ROW) % {"row": self.row} if self.row else ""
        return ", ".join(filter(None, (self.file, self.sheet, row)))

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.place(), self.text())))


class UnreadableError(ValueError):
    """`message` has a code of `texts.TEXTS`."""

    def __init__(self, code: str, /, **values: Value) -> None:
        self.message = Message(code=code, values=shortened(values))
        super().__init__(self.message.render(TEXTS))


def shortened(values: dict[str, Value]) -> dict[str, Value]:
    return {key: value[:LONGEST_QUOTE] if isinstance(value, str) else value for key, value in values.items()}
