"""The web process: gunicorn, or waitress where gunicorn cannot run."""

import gc
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from seird_core.configuration import read_configuration
from seird_core.hosting.access import warn_of_no_sign_in
from seird_core.hosting.logs import start_log
from seird_core.hosting.supervisor import end_with_supervisor, is_loopback
from seird_core.locations import dashboard_root

THREADS = 64  # most only wait for a turn: see `moves`
_IN_MEMORY = "/dev/shm"  # writable even in a read-only container


def serve(host: str, port: int) -> None:
    sys.path.insert(0, str(dashboard_root()))
    gc.disable()  # importing makes many objects and no garbage
    server = import_module("app").server
    gc.freeze()
    gc.enable()
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    print(
        f"The dashboard is at http://{address}{read_configuration().path_prefix}/", file=sys.stderr
    )
    if not read_configuration().has_sign_in and not is_loopback(host):
        warn_of_no_sign_in()
    # Windows cannot fork, and the system libraries of macOS may crash after a fork.
    if sys.platform in ("win32", "darwin") or not find_spec("gunicorn"):
        import waitress

        waitress.serve(server, listen=address, threads=THREADS)
    else:
        _run_gunicorn(server, address)


def _run_gunicorn(server: Any, address: str) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": address,
        "workers": read_configuration().web_processes,
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 3,
        "keepalive": 75,  # at the default 2 s, a connection can close just as it is used again
        "loglevel": "warning",
        "control_socket_disable": True,  # it would be put in the home folder
        "limit_request_line": 8190,  # the most that gunicorn allows
        "worker_tmp_dir": _IN_MEMORY if os.access(_IN_MEMORY, os.W_OK) else None,
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    Application().run()


if __name__ == "__main__":
    end_with_supervisor()
    start_log()
    serve(sys.argv[1], int(sys.argv[2]))
