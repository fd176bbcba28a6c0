"""Where the web server listens."""

import socket

from django.conf import settings

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8000


def listen(host: str, port: int) -> socket.socket:
    return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024)


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def remember_address(address: str) -> None:
    (settings.ALCANCE_HOME / "address").write_text(address)


def last_address() -> str:
    path = settings.ALCANCE_HOME / "address"
    return path.read_text() if path.exists() else f"http://{DEFAULT_HOST}:{DEFAULT_PORT}"
