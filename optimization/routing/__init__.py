"""Mobile units: depots, routes, fleet and timetable."""

from optimization.routing.service import MobileService
from optimization.routing.settings import ARTICLE_SETTINGS, PRACTICAL_SETTINGS, MobileSettings, clock
from optimization.routing.texts import TEXTS

__all__ = ["ARTICLE_SETTINGS", "PRACTICAL_SETTINGS", "TEXTS", "MobileService", "MobileSettings", "clock"]
