"""What the benchmarks of the running application share."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import requests

from optimization import location, routing
from tests.stack.compose import FILE, PROXIED, Compose

UNLIMITED = {"ALCANCE_API_CALLS_A_MINUTE": "1000000", "ALCANCE_MOST_QUEUED": "1000"}


class Weighted(Compose):
    """Gives each service its `cpu_shares`, as Docker would. A step of niceness is a factor of 1.25 in weight."""

    def up(self, name: str, *more: str) -> None:
        super().up(name, *more)
        niceness = round(math.log(1024 / FILE["services"][name.partition("#")[0]].get("cpu_shares", 1024), 1.25))
        os.setpriority(os.PRIO_PROCESS, process := self.services[name].pid, niceness)
        if niceness and (group := Path(f"/proc/{process}/autogroup")).exists():  # Linux weighs whole sessions first
            group.write_text(str(niceness))


@contextmanager
def deployed(*services: str, **settings: str) -> Iterator[Any]:
    location.compile_kernels()  # or else the first question would wait for the compiler
    routing.compile_kernels()
    with TemporaryDirectory() as folder, Weighted(Path(folder), UNLIMITED | settings) as compose:
        compose.start_all("web", "scheduler", *services)
        yield compose


def browser(compose: Any) -> requests.Session:
    """Signed in, and behind the proxy."""
    session = requests.Session()
    session.trust_env = False
    session.headers.update(PROXIED)
    link = compose.output_of("sign_in_link", "--url", compose.url)
    cookie = session.get(link, allow_redirects=False).headers["Set-Cookie"]
    session.headers["Cookie"] = next(
        part for part in cookie.replace(";", " ").split() if part.startswith("alcance_session=")
    )
    return session


def finished(compose: Any, path: str, body: dict[str, Any]) -> tuple[float, dict[str, Any]]:
    """Seconds from asking for a run or an analysis until it has ended, and its last state."""
    started = time.perf_counter()
    job = compose.api(path, body)
    while not job["finished_at"]:
        time.sleep(0.2)
        job = compose.api(job["url"].partition("/api/v1/")[2])
    assert job["status"] == "finished", job
    return time.perf_counter() - started, job


def with_example(compose: Any) -> None:
    compose.output_of("load_example")
    for run in compose.api("runs/")["results"]:
        compose.run_when(run["id"])
