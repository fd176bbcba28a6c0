"""Form fields that read and show numbers as people write them."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from optimization.location.rules import LARGEST_AMOUNT
from planner.formatting import exact_number, read_number

LONGEST_NUMBER = 400


class NumberField(forms.Field):
    """A browser's own number box would turn a Portuguese `6.000` into 6."""

    def __init__(
        self,
        *,
        least: float = 0,
        most: float = LARGEST_AMOUNT,
        above_zero: bool = False,
        whole: bool = False,
        percent: bool = False,
        **options: Any,
    ) -> None:
        widget = forms.TextInput({"inputmode": "numeric" if whole else "decimal", "autocomplete": "off"})
        super().__init__(widget=widget, **options)
        self.least, self.most, self.above_zero, self.whole = least, most, above_zero, whole
        self.scale = 100 if percent else 1

    show = staticmethod(exact_number)

    def prepare_value(self, value: Any) -> Any:
        return self.show(float(Decimal(repr(value)) * self.scale)) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> float | None:
        if not (text := str(value or "").strip()):
            return None
        try:
            typed = read_number(text[:LONGEST_NUMBER].removesuffix("%") if self.scale > 1 else text[:LONGEST_NUMBER])
        except ValueError:
            raise ValidationError(_("Enter a number.")) from None
        if self.above_zero and typed <= 0:
            raise ValidationError(_("Enter a number above 0."))
        if not self.least <= typed <= self.most:
            limits = {"least": self.show(self.least), "most": self.show(self.most)}
            raise ValidationError(_("Enter a number from %(least)s to %(most)s.") % limits)
        if self.whole and not typed.is_integer():
            raise ValidationError(_("Enter a whole number."))
        return int(typed) if self.whole else float(Decimal(repr(typed)) / self.scale)


class ClockField(forms.TimeField):
    """A time of day, kept as `HH:MM`."""

    widget = forms.TimeInput({"type": "time"})

    def clean(self, value: Any) -> str:
        return f"{super().clean(value):%H:%M}"
