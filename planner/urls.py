from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from planner.accounts import views as accounts
from planner.scenarios import run_views as runs
from planner.scenarios import views as scenarios
from planner.stack.health import health
from planner.territories import views as territories

urlpatterns = [
    path("", territories.home, name="home"),
    path("health", health, name="health"),
    path("language/", login_not_required(set_language), name="set-language"),
    path("sign-in/", auth.LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-in/<int:user_id>/<str:token>/", accounts.sign_in_with_link, name="sign-in-link"),
    path("sign-out/", login_not_required(auth.LogoutView.as_view()), name="sign-out"),
    path("password/", accounts.change_password, name="password"),
    path("territories/", territories.listing, name="territories"),
    path("territories/<int:pk>/", territories.detail, name="territory"),
    path("territories/<int:territory_id>/scenarios/new/", scenarios.create, name="scenario-new"),
    path("scenarios/<int:pk>/", scenarios.open_scenario, name="scenario"),
    path("scenarios/<int:pk>/edit/", scenarios.edit, name="scenario-edit"),
    path("scenarios/<int:pk>/copy/", scenarios.duplicate, name="scenario-copy"),
    path("scenarios/<int:pk>/delete/", scenarios.delete, name="scenario-delete"),
    path("scenarios/<int:pk>/run/", scenarios.run, name="scenario-run"),
    path("runs/<int:pk>/", runs.detail, name="run"),
    path("runs/<int:pk>/progress/", runs.progress, name="run-progress"),
    path("runs/<int:pk>/localities/", runs.localities, name="run-localities"),
    path("runs/<int:pk>/cancel/", runs.cancel, name="run-cancel"),
    path("runs/<int:pk>/remedies/<int:number>/", runs.remedy, name="run-remedy"),
    path("runs/<int:pk>/vehicles/<int:number>/", runs.vehicle_sheet, name="run-vehicle"),
    path("", include("planner.imports.urls")),
    path("", include("planner.network.urls")),
    path("", include("planner.travel.urls")),
    path("api/v1/", include("planner.api.urls")),
]
