from tests.app.conftest import api, pages, user  # noqa: F401
