from rest_framework.routers import DefaultRouter

from planner.api import views

app_name = "api"

router = DefaultRouter()
router.include_format_suffixes = False
router.register("territories", views.TerritoryViewSet, "territory")
router.register("scenarios", views.ScenarioViewSet, "scenario")
router.register("runs", views.RunViewSet, "run")
urlpatterns = router.urls
