from django.urls import path

from planner.scenarios import run_views, site_views, views

urlpatterns = [
    path("scenarios/<int:pk>/sites/", site_views.sites, name="scenario-sites"),
    path("runs/<int:pk>/sites/", run_views.sites, name="run-sites"),
    path("runs/<int:pk>/changes/", run_views.changes, name="run-changes"),
    path("runs/<int:pk>/replan/", views.replan, name="run-replan"),
]
