from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from planner.accounts import views as accounts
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
    path("", include("planner.imports.urls")),
    path("", include("planner.network.urls")),
    path("", include("planner.scenarios.urls")),
    path("", include("planner.travel.urls")),
    path("api/v1/", include("planner.api.urls")),
]
