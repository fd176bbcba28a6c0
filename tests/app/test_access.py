import io
import re

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from planner import access
from planner.accounts.links import administrator_without_password, sign_in_path
from planner.accounts.models import ApiToken, User
from planner.territories.models import Territory
from tests.app.places import solved

PUBLIC = {"health", "sign-in", "sign-in-link", "sign-out", "set-language"}


def routes(resolver=None, prefix=""):
    """The name and the parameters of every URL, so that a new one is tested without being listed."""
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{entry.namespace}:" if entry.namespace else prefix)
        elif entry.name not in PUBLIC:
            yield prefix + entry.name, list(entry.pattern.regex.groupindex)


def path_of(name, parameters, run):
    ids = {"run": run.pk, "scenario": run.scenario_id, "territory": run.scenario.territory_id}
    values = {
        "pk": ids.get(re.split("[:-]", name.removeprefix("api:"))[0]),
        "territory_id": ids["territory"],
        "name": "sites",
        "code": "n1",
        "locality_id": run.scenario.territory.localities.first().pk,
        "zone_id": run.scenario.territory.zones.first().pk,
    }
    return reverse(name, kwargs={parameter: values.get(parameter) or 1 for parameter in parameters})


def output_of(*command):
    call_command(*command, stdout=(output := io.StringIO()))
    return output.getvalue().strip()


def test_nothing_else_answers_a_stranger(client, territory):
    run = solved(territory)
    for name, parameters in routes():
        path = path_of(name, parameters, run)
        for response in (client.get(path), client.post(path)):
            if name.startswith("api:"):
                assert response.status_code == 401, path
            else:
                assert response.url == f"/sign-in/?next={path}"


def test_one_filter_hides_a_territory_everywhere(pages, territory, monkeypatch):
    run = solved(territory)
    monkeypatch.setattr(access, "territories", lambda user: Territory.objects.none())
    for name, parameters in routes():
        path = path_of(name, parameters, run)
        if parameters:
            answers = {pages.generic(method, path).status_code for method in ("GET", "POST", "PUT", "PATCH", "DELETE")}
            assert answers - {405} == {404}, path
        elif name.endswith("-list"):
            assert pages.get(path).json()["count"] == 0


def test_a_link_signs_in_once(transactional_db):
    path = sign_in_path(administrator_without_password())
    assert [Client().get(path).url for _ in range(2)] == ["/", "/sign-in/"]


def test_a_link_expires(user, settings):
    settings.PASSWORD_RESET_TIMEOUT = -1
    assert Client().get(sign_in_path(user)).url == "/sign-in/"


def test_the_administrator_has_no_password_until_they_choose_one(client, transactional_db):
    administrator = administrator_without_password()
    assert not administrator.has_usable_password()
    client.get(output_of("sign_in_link"))
    client.post("/password/", {"new_password1": "serra da estrela", "new_password2": "serra da estrela"})
    assert administrator_without_password() is None
    assert Client().post("/sign-in/", {"username": "admin", "password": "serra da estrela"}).url == "/"


def test_a_token_is_not_stored_and_can_be_revoked(client, user):
    def status(token):
        return client.get("/api/v1/", headers={"Authorization": f"Bearer {token}"}).status_code

    first = output_of("create_token", "planner")
    assert status(first) == 200
    assert first not in str(list(ApiToken.objects.values()))
    second = output_of("create_token", "planner", "--replace")
    assert (status(first), status(second)) == (401, 200)
    User.objects.update(is_active=False)
    assert status(second) == 401
    with pytest.raises(CommandError, match="no active user is called 'planner'"):
        output_of("create_token", "planner")


def test_a_session_cannot_change_anything_without_its_csrf_token(user, territory):
    client = Client(enforce_csrf_checks=True)
    client.force_login(user)
    assert client.post("/api/v1/scenarios/", {}, content_type="application/json").status_code == 403
