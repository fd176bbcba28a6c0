from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from planner.access import signed_in
from planner.accounts import links


@login_not_required
@require_GET
@never_cache
def sign_in_with_link(request: HttpRequest, user_id: int, token: str) -> HttpResponse:
    if user := links.redeem(user_id, token):
        login(request, user)
    elif not request.user.is_authenticated:
        messages.error(request, _("That sign-in link was already used or has expired."))
        return redirect("sign-in")
    return redirect("home")


def change_password(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form_class = PasswordChangeForm if user.has_usable_password() else SetPasswordForm
    form = form_class(user, request.POST if request.method == "POST" else None)
    form.fields["new_password1"].help_text = _("At least 8 characters, and not only digits.")
    form.fields["new_password2"].help_text = ""
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is saved."))
        return redirect("home")
    return render(request, "accounts/password.html", {"form": form})
