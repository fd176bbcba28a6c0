import pytest
from rest_framework.test import APIClient

from planner.accounts.models import ApiToken, User
from planner.scenarios import runs
from tests.app.places import make_territory


@pytest.fixture
def sent(monkeypatch):
    """The runs handed to the broker. These tests play the worker; tests/stack has real ones."""
    run_ids = []
    monkeypatch.setattr(runs, "_send", lambda run_id: run_ids.append(run_id) or True)
    return run_ids


@pytest.fixture
def territory(transactional_db, sent):
    return make_territory()


@pytest.fixture
def user(transactional_db):
    return User.objects.create_user("planner")


@pytest.fixture
def pages(client, user):
    client.force_login(user)
    return client


@pytest.fixture
def api(user):
    client = APIClient(headers={"Authorization": f"Bearer {ApiToken.issue(user)}"})
    client.default_format = "json"
    return client
