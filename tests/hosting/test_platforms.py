"""What containers, platforms and other operating systems do to a server."""

import mimetypes
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import requests
from flask import Flask

from benchmarks.harness import SEIRD, environment, free_port, serving
from seird_core.configuration import Configuration
from seird_core.hosting import web
from seird_core.hosting.access import warn_of_no_sign_in
from seird_core.hosting.protection import protect
from tests.image.try_image import instruction

ROOT = Path(__file__).parents[2]
SETTINGS = {f"SEIRD_{name.upper()}" for name in (*Configuration.model_fields, "threads")}


def test_compose_passes_on_every_setting_and_the_manual_lists_it():
    passed = re.findall(r"^ +(\w+): \$\{\1:-", (ROOT / "compose.yaml").read_text(), re.MULTILINE)
    assert {*passed} == SETTINGS
    manual = (ROOT / "docs/deployment.md").read_text()
    assert {*re.findall(r"^\| `(\w+)`", manual, re.MULTILINE)} >= SETTINGS


@pytest.fixture
def warned(caplog):
    warn_of_no_sign_in.cache_clear()
    return lambda: "no sign-in" in caplog.text


@pytest.fixture
def started(monkeypatch):
    """The names of the servers that `web.serve` would have run."""
    names = []
    monkeypatch.setattr(web, "_run_gunicorn", lambda *_: names.append("gunicorn"))
    monkeypatch.setattr("waitress.serve", lambda *_, **__: names.append("waitress"))
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.syspath_prepend(ROOT)
    __import__("app")  # before a test changes the platform or the settings
    return names


@pytest.mark.parametrize(
    ("host", "setting", "expected"),
    [
        ("0.0.0.0", "SEIRD_CDC_TOKEN", True),
        ("::", "SEIRD_CDC_TOKEN", True),
        ("0.0.0.0", "SEIRD_PASSWORD", False),
        ("0.0.0.0", "SEIRD_USER_HEADER", False),
        ("localhost", "SEIRD_CDC_TOKEN", False),
    ],
)
def test_an_open_server_is_warned_of(started, warned, monkeypatch, host, setting, expected):
    monkeypatch.setenv(setting, "set")
    web.serve(host, 8050)
    assert warned() == expected


def test_under_any_server_the_first_stranger_is_warned_of(warned):
    server = Flask(__name__)
    protect(server, Configuration(), [])
    server.test_client().get("/")
    assert not warned()
    server.test_client().get("/", environ_base={"REMOTE_ADDR": "192.0.2.1"})
    assert warned()


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_windows_and_macos_do_not_fork(started, monkeypatch, platform):
    monkeypatch.setattr(sys, "platform", platform)
    web.serve("127.0.0.1", 8050)
    assert started == ["waitress"]


COUNT_THREADS_AT_FORKS = """
import os, runpy, threading
os.register_at_fork(before=lambda: print("threads", threading.active_count(), flush=True))
runpy.run_module("seird_core.hosting.web", run_name="__main__")
"""


def test_gunicorn_forks_before_any_thread_starts(tmp_path, capfd):
    env = environment(tmp_path, supervisor=os.getpid())
    with serving(env, sys.executable, "-c", COUNT_THREADS_AT_FORKS, "127.0.0.1", "{port}"):
        pass
    assert {*re.findall(r"threads (\d+)", capfd.readouterr().out)} == {"1"}


def test_scripts_keep_their_type_whatever_the_system_says():
    from app import server

    for suffix in (".js", ".css"):
        mimetypes.add_type("text/plain", suffix)
    protect(Flask(__name__), Configuration(), [])
    client = server.test_client()
    paths = re.findall(r'(?:src|href)="([^"]+\.(?:js|css)\b[^"]*)"', client.get("/").text)
    assert {client.get(path).mimetype for path in paths} == {"text/javascript", "text/css"}


def test_the_server_and_the_images_health_check_use_the_port_variable(tmp_path):
    def is_healthy(port):
        command = [sys.executable, *instruction(" CMD")[1:]]
        return not subprocess.run(command, env=os.environ | {"PORT": str(port)}).returncode

    with serving(environment(tmp_path), *SEIRD, "serve", "--no-worker") as server:
        assert is_healthy(server.url.rpartition(":")[2])
    assert not is_healthy(free_port())


def test_an_address_of_8190_characters_opens(server):
    assert requests.get(f"{server.url}/what-if?link=".ljust(8190, "a")).status_code == 200


KERNEL = """
import sys, tempfile
def refuse(*_, **__):
    raise PermissionError(13, "Read-only file system")
if sys.argv[1] == "read-only":
    tempfile.TemporaryFile = refuse  # numba's test of a folder, which root would always pass
from seird_core.simd.compiled import is_compiled, kernel
@kernel
def double(number):
    return 2 * number
print(is_compiled(double), double(21))
"""


def test_kernels_run_with_no_writable_cache_and_read_what_it_has(tmp_path):
    (tmp_path / "script.py").write_text(KERNEL)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    printed = [
        subprocess.check_output([sys.executable, tmp_path / "script.py", mode], env=env, text=True)
        for mode in ("read-only", "read-only", "writable", "read-only")
    ]
    assert printed == [*["False 42\n"] * 3, "True 42\n"]
