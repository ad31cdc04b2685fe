"""A real server and a real browser, for the benchmarks and the tests.

Run as a program, it exits with 1 if there is no browser.
"""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import requests
from playwright.sync_api import Browser, Playwright, sync_playwright

SEIRD = [sys.executable, "-m", "seird_core.cli"]
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen[bytes]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition: Callable[[], Any], seconds: float = 120) -> Any:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds} seconds")
        time.sleep(0.05)
    return result


def environment(home: Path, **settings: object) -> dict[str, str]:
    """Free of the caller's own SEIRD_ settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("SEIRD_")}
    return kept | {
        f"SEIRD_{name.upper()}": str(value) for name, value in {"home": home, **settings}.items()
    }


@contextmanager
def running(command: list[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def serving(env: dict[str, str], *command: str, **options: Any) -> Iterator[Server]:
    """`seird serve`, or another command with {port} in it, on a free loopback port."""
    port = free_port()
    words = [
        word.replace("{port}", str(port))
        for word in command or (*SEIRD, "serve", "--port", "{port}")
    ]
    with running(words, env=env | {"PORT": str(port)}, **options) as process:
        server = Server(f"http://127.0.0.1:{port}", process)
        wait_until(lambda: _is_healthy(server))
        yield server


def wait_for_first_fit(server: Server) -> None:
    wait_until(lambda: requests.get(f"{server.url}/export/texas-fall-2020").ok)


def _is_healthy(server: Server) -> bool:
    if server.process.poll() is not None:
        raise RuntimeError(f"The server ended with {server.process.returncode}")
    try:
        return requests.get(f"{server.url}/healthz", timeout=30).ok
    except requests.ConnectionError:
        return False


def find_browser(playwright: Playwright) -> str | None:
    candidates = (*map(shutil.which, _BROWSERS), playwright.chromium.executable_path)
    return next((path for path in candidates if path and Path(path).exists()), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=find_browser(playwright), args=flags)


if __name__ == "__main__":
    with sync_playwright() as found:
        sys.exit(not find_browser(found))
