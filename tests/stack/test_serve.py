import json
import os
import re
import signal
import socket
import stat
import subprocess
import uuid

import psycopg
import pytest

from tests.stack.harness import LARGE_TERRITORY, ROOT, Stack, eventually, process_table


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack") / "pasta com espaços"
    folder.mkdir()
    with Stack(folder) as running:
        yield running


def test_the_first_start_prints_a_link_and_solves_the_example(stack):
    assert re.search(rf"one-time link: {stack.url}/sign-in/\S+", stack.log.read_text())
    assert stack.fetch("/health")[0] == 200
    runs = [stack.run_when(run["id"]) for run in stack.api("runs/")["results"]]
    assert [(run["status"], run["summary"]["population_unplanned"]) for run in runs] == [("finished", 0)] * 4
    assert {stat.S_IMODE((stack.home / name).stat().st_mode) for name in ("secret_key", "alcance.sqlite3")} == {0o600}


def test_the_calls_in_the_api_manual_work(stack):
    script = "\n".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.DOTALL)[1:])
    variables = {"API": f"{stack.url}/api/v1", "TOKEN": stack.token, "no_proxy": "127.0.0.1"}
    subprocess.run(["bash", "-euc", script], env=os.environ | variables, cwd=stack.folder, check=True, timeout=400)
    assert json.loads((stack.folder / "plan.json").read_text())["objective"] == pytest.approx(1224406.4)
    assert "route" in {
        item["properties"]["kind"] for item in json.loads((stack.folder / "plan.geojson").read_text())["features"]
    }


def test_a_second_start_on_the_same_home_is_refused(stack):
    done = stack.command("serve", "--port", "0")
    assert done.returncode == 1
    assert f"already running on {stack.home}, at {stack.url}" in done.stderr


def test_health_fails_while_the_worker_is_silent(stack):
    workers = [pid for pid, command in stack.descendants().items() if "celery" in command and "tether" not in command]
    for pid in workers:
        os.kill(pid, signal.SIGSTOP)
    try:
        status, body = stack.fetch("/health")
    finally:
        for pid in workers:
            os.kill(pid, signal.SIGCONT)
    assert (status, json.loads(body)["broker"], json.loads(body)["worker"]) == (503, True, False)
    eventually(lambda: stack.fetch("/health")[0] == 200)


def test_a_broker_that_dies_is_started_again(stack):
    (broker,) = [pid for pid, command in stack.descendants().items() if "valkey" in command and "tether" not in command]
    os.kill(broker, signal.SIGKILL)
    assert stack.run_when(stack.start_run(1))["status"] == "finished"


def test_a_killed_server_leaves_no_process_and_its_run_goes_on_after_a_restart(stack):
    run_id = stack.start_run(int(stack.python(LARGE_TERRITORY)), seconds=3000, method="heuristic")
    stack.run_when(run_id, lambda run: run["progress"].get("improvements"))
    children = stack.descendants()
    stack.stop(signal.SIGKILL)
    eventually(lambda: not children.keys() & process_table().keys())

    stack.start()
    assert stack.api("territories/")["count"] == 2
    stack.run_when(run_id, lambda run: run["attempts"] == 2 and run["progress"].get("improvements"))
    stack.api(f"runs/{run_id}/cancel/", {})
    run = stack.run_when(run_id)
    assert (run["status"], run["summary"]["status"], run["summary"]["population_unplanned"]) == (
        "cancelled",
        "feasible",
        0,
    )


def test_postgresql_and_redis_replace_the_embedded_services_and_ctrl_c_stops_the_rest(tmp_path):
    server, broker = os.environ.get("ALCANCE_TEST_DATABASE_URL"), os.environ.get("ALCANCE_TEST_REDIS_URL")
    if not (server and broker):
        pytest.skip("ALCANCE_TEST_DATABASE_URL and ALCANCE_TEST_REDIS_URL do not name servers")
    name = f"alcance_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as database:
        database.execute(f"CREATE DATABASE {name}")
        try:
            with Stack(
                tmp_path, "--host", "127.0.0.2", DATABASE_URL=f"{server.rpartition('/')[0]}/{name}", REDIS_URL=broker
            ) as stack:
                assert stack.run_when(2)["summary"]["routes"] > 0
                assert stack.fetch("/health")[0] == stack.fetch("/api/v1/runs/2/geojson/")[0] == 200
                children = stack.descendants()
                assert stack.stop() == 0
                eventually(lambda: not children.keys() & process_table().keys())
        finally:
            database.execute(f"DROP DATABASE {name} WITH (FORCE)")
    assert not {"alcance.sqlite3", "broker.log"} & {path.name for path in stack.home.iterdir()}


def test_a_port_in_use_is_refused_plainly(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = Stack(tmp_path).command("serve", "--port", str(taken.getsockname()[1]))
    assert (done.returncode, "Try another --port" in done.stderr, "Traceback" in done.stderr) == (1, True, False)


@pytest.mark.parametrize("variable", ["DATABASE_URL", "REDIS_URL", "ALCANCE_HOME"])
def test_a_bad_setting_is_named(tmp_path, variable):
    (tmp_path / "a-file").touch()
    done = Stack(tmp_path, **{variable: "a-file"}).command("serve")
    assert (done.returncode, done.stderr.split()[1].rstrip(":")) == (2, variable)
