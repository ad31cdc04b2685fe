"""`seird serve`: a web server and a worker as two processes, which start and end together."""

import atexit
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from seird_core.errors import InputError

_GRACE_SECONDS = 8
_PARENT = "SEIRD_SUPERVISOR"


def supervise(host: str, port: int, with_worker: bool, check: Callable[[], None]) -> int:
    """Run until interrupted or until the web server ends. A worker that dies is replaced.

    `check` runs while the web process is still importing, and may raise to stop it.
    """
    _check_address(host, port)
    stopping = stop_on_signals(threading.Event())
    web = _start("seird_core.hosting.web", host, str(port))
    worker = None
    try:
        check()
        while not stopping.wait(0.2 if worker is None else 1) and web.poll() is None:
            if with_worker and (worker is None or worker.poll() is not None):
                worker = _start("seird_core.hosting.working")
    finally:
        _end([child for child in (web, worker) if child])
    return 0 if stopping.is_set() else web.returncode


def _end(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _GRACE_SECONDS
    for child in children:
        try:
            child.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def stop_on_signals(stopping: threading.Event) -> threading.Event:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    return stopping


def end_with_supervisor() -> None:
    """Leave no orphan, even if the supervisor is killed outright.

    It looks on a timer, not in a thread, because gunicorn is about to fork.
    """

    def look(*_: object) -> None:
        if os.getppid() != int(os.environ[_PARENT]):
            signal.setitimer(signal.ITIMER_REAL, 0)
            os.kill(os.getpid(), signal.SIGTERM)

    if _PARENT in os.environ and os.name == "posix":
        signal.signal(signal.SIGALRM, look)
        signal.siginterrupt(signal.SIGALRM, False)
        signal.setitimer(signal.ITIMER_REAL, 1, 1)
        atexit.register(signal.setitimer, signal.ITIMER_REAL, 0)


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach a server on `host`."""
    with suppress(OSError):
        return all(ip_address(found[4][0]).is_loopback for found in socket.getaddrinfo(host, None))
    return False


def _start(module: str, *arguments: str) -> subprocess.Popen[bytes]:
    """In a process group of its own, so that Ctrl-C reaches the supervisor alone.

    Not in a session of its own: Linux shares the cores among sessions, however nice they are.
    """
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}  # its idle threads would spin
    environment |= {_PARENT: str(os.getpid()), "SEIRD_EMBEDDED_WORKER": "false"}
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, process_group=0)


def _check_address(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(
            f"Cannot listen on {host}:{port}: {cause}. Choose another --host or --port."
        ) from None
