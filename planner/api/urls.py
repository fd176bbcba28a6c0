from rest_framework.routers import DefaultRouter

from planner.api import scenarios
from planner.imports import urls as imports
from planner.network import urls as network
from planner.network.api import TerritoryViewSet
from planner.travel import urls as travel

app_name = "api"

router = DefaultRouter()
router.include_format_suffixes = False
router.register("territories", TerritoryViewSet, "territory")
router.register("scenarios", scenarios.ScenarioViewSet, "scenario")
router.register("runs", scenarios.RunViewSet, "run")
urlpatterns = [*router.urls, *imports.api_urlpatterns, *network.api_urlpatterns, *travel.api_urlpatterns]
