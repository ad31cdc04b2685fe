import re
import signal
import sys
from pathlib import Path

import psutil
import pytest
import requests
from flask import Flask

from benchmarks.dash_client import DashClient
from benchmarks.harness import environment, serving, wait_until
from seird_core.configuration import Configuration
from seird_core.hosting.access import current_visitor
from seird_core.hosting.protection import protect

ROOT = Path(__file__).parents[2]


def client(**settings):
    server = Flask(__name__)
    server.add_url_rule("/who", "who", current_visitor, methods=["GET", "POST"])
    protect(server, Configuration(**settings), [])
    return server.test_client()


def test_with_a_password_every_route_but_health_is_refused(tmp_path):
    from app import server as flask_app

    paths = {re.sub(r"<[^>]+>", "texas", rule.rule) for rule in flask_app.url_map.iter_rules()} - {
        "/healthz"
    }
    assert {"/_dash-update-component", "/export/texas", "/assets/texas"} <= paths
    with serving(environment(tmp_path, password="pässword")) as server:
        for path in paths:
            for method, auth in (("GET", None), ("POST", None), ("GET", ("x", "wrong"))):
                assert requests.request(method, server.url + path, auth=auth).status_code == 401
        assert requests.get(server.url, auth=(b"x", "pässword".encode())).ok


def test_a_proxys_header_counts_only_from_a_trusted_address():
    def ask(sender, **headers):
        return client(user_header="User").get(
            "/who", headers=headers, environ_base={"REMOTE_ADDR": sender}
        )

    assert (
        ask("127.0.0.1", User="ann").text
        == ask("::1", User="ann").text
        != ask("::1", User="bob").text
    )
    assert ask("127.0.0.9", User="ann").status_code == ask("127.0.0.1").status_code == 401


def test_a_header_that_is_ignored_is_logged_once(caplog):
    site = client(user_header="User")
    for _ in range(2):
        site.get("/who", headers={"User": "ann"}, environ_base={"REMOTE_ADDR": "127.0.0.8"})
    assert caplog.text.count("from 127.0.0.8 was ignored") == 1


def test_a_cookie_tells_visitors_apart():
    first, second = client(), client()
    assert first.get("/who").text == first.get("/who").text != second.get("/who").text


def test_security_headers_cross_site_posts_and_the_prefix():
    site = client(path_prefix="epi/")
    assert "default-src 'self'" in site.get("/epi/who").headers["Content-Security-Policy"]
    assert site.get("/who").status_code == 200
    assert site.post("/who", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403


@pytest.mark.parametrize(
    "reference", ["/etc/hostname", "../pyproject.toml", "data/texas/texas.csv"]
)
def test_a_request_cannot_name_a_file(server, reference):
    visitor = DashClient(server.url)
    visitor.open("/estimate")
    visitor.set("estimate-data", reference)
    assert "does not exist here" in str(
        visitor.call("estimate-message.children", "estimate-fit.n_clicks")
    )


def test_the_server_checks_limits_whatever_the_browser_sends(server):
    visitor = DashClient(server.url)
    visitor.open("/estimate")
    visitor.set("estimate-fish", 10**6)
    assert "at most 256" in str(visitor.call("estimate-message.children", "estimate-fit.n_clicks"))


WITHOUT_GUNICORN = (
    "import sys; sys.modules['gunicorn'] = None; from seird_core.hosting.web import serve; "
    "serve('127.0.0.1', {port})"
)


@pytest.mark.parametrize(
    "command",
    [
        ["app.py"],
        ["-m", "gunicorn", "--no-control-socket", "-b", "127.0.0.1:{port}", "app:server"],
        ["-c", WITHOUT_GUNICORN],
    ],
    ids=["python app.py", "gunicorn app:server", "waitress"],
)
def test_a_fit_runs_with_no_worker_started(tmp_path, command):
    with serving(environment(tmp_path), sys.executable, *command, cwd=ROOT) as server:
        visitor = DashClient(server.url)
        run = visitor.start_fit()
        visitor.open("/estimate", f"?run={run}")
        visitor.call("estimate-status.children", "estimate-run.data")
        assert wait_until(lambda: requests.get(f"{server.url}/export/{run}").ok)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_however_serve_ends_its_children_end_too(tmp_path, number):
    with serving(environment(tmp_path)) as server:
        children = psutil.Process(server.process.pid).children(recursive=True)
        server.process.send_signal(number)
        assert len(children) >= 3
        assert wait_until(
            lambda: all(not c.is_running() or c.status() == "zombie" for c in children), 30
        )
