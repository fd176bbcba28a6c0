"""Sentences for planners, kept as a code and values so that each reader sees them in their own language."""

from collections.abc import Callable, Mapping

from pydantic import BaseModel, ConfigDict

Value = str | int | float | list[str]

NAMES_SHOWN = 8


def gettext_noop(text: str) -> str:
    """Mark `text` for the translation catalogue."""
    return text


AND_MORE = gettext_noop("%(names)s and %(count)s more")


def english_number(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")


class Message(BaseModel):
    """One sentence. `localities` are the ids it is about; the values `zone` and `zones` hold zone ids."""

    model_config = ConfigDict(frozen=True)

    code: str
    values: dict[str, Value] = {}
    localities: list[str] = []

    def render(
        self,
        texts: Mapping[str, str],
        *,
        translate: Callable[[str], str] = str,
        number: Callable[[float], str] = english_number,
        zone_names: Mapping[str, str] | None = None,
    ) -> str:
        """Fill in the template that `texts` has for this code."""

        def show(key: str, value: Value) -> str:
            if isinstance(value, list):
                names = ", ".join(show(key, item) for item in value[:NAMES_SHOWN])
                hidden = len(value) - NAMES_SHOWN
                return translate(AND_MORE) % {"names": names, "count": number(hidden)} if hidden > 0 else names
            if not isinstance(value, str):
                return number(value)
            return (zone_names or {}).get(value, value) if key in ("zone", "zones") else value

        return translate(texts[self.code]) % {key: show(key, value) for key, value in self.values.items()}
