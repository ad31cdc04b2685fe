"""Build the image and use it. `make image` runs this, and it needs only the standard library."""

import argparse
import base64
import http.client
import json
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
TAG = "seird"
PASSWORD = secrets.token_urlsafe()
CACHE = "/var/cache/seird"
# The image is pruned, so load every module, and the libraries that are loaded only on first use.
IMPORT_ALL = """
import importlib, pkgutil, seird_core
for module in pkgutil.walk_packages(seird_core.__path__, "seird_core."):
    if not any(part in module.name for part in ("__main__", "migrations")):
        importlib.import_module(module.name)
import arro3.io, psycopg, python_calamine, scipy.integrate, scipy.optimize, waitress
import geopandas, shapely
point = geopandas.GeoDataFrame(geometry=[shapely.Point(0, 0)], crs=3083)
point.to_file("point.gpkg")
assert geopandas.read_file("point.gpkg").to_crs(4326).is_valid.all()
"""


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def instruction(pattern: str) -> list[str]:
    """A command that the Dockerfile gives as a list."""
    dockerfile = (ROOT / "Dockerfile").read_text()
    return json.loads(re.findall(rf"{pattern} (\[.*\])$", dockerfile, re.MULTILINE)[0])


@contextmanager
def container(
    engine: str, port: int, user: str, read_only: bool
) -> Iterator[tuple[list[str], list[str]]]:
    """The command that serves, and the start of a command that runs beside the server."""
    name = f"seird-trial-{secrets.token_hex(4)}"
    options = ["--env", f"PORT={port}", "--env", f"SEIRD_PASSWORD={PASSWORD}"]
    options += ["--user", user] if user else []
    if engine != "buildah":
        options += ["--publish", f"127.0.0.1:{port}:{port}", *["--read-only"] * read_only]
        try:
            yield [engine, "run", "--name", name, *options, TAG], [engine, "exec", name]
        finally:
            output(engine, "rm", "--force", "--volumes", name)
        return
    output(engine, "from", "--pull-never", "--name", name, TAG)
    try:
        with tempfile.TemporaryDirectory() as empty:
            if read_only:  # Buildah has no such flag, so cover all that the user could write to
                cache = output(engine, "mount", name) + CACHE
                for source, target in ((empty, "/tmp"), (empty, "/var/tmp"), (cache, CACHE)):
                    options += ["--volume", f"{source}:{target}:ro"]
            beside = [engine, "run", *options, name, "--"]
            yield [*beside, *instruction("^CMD")], beside
    finally:
        output(engine, "rm", name)


def get(port: int, path: str, password: str = PASSWORD) -> tuple[int, bytes]:
    """The status is 0 if nothing answers."""
    headers = {"Authorization": f"Basic {base64.b64encode(f':{password}'.encode()).decode()}"}
    with suppress(OSError, http.client.HTTPException):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            return response.status, response.read()
    return 0, b""


def check(what: str, holds: Callable[[], object], tries: int = 1) -> None:
    for _ in range(tries):
        if holds():
            print(f"  {what}", flush=True)
            return
        time.sleep(1)
    sys.exit(f"Failed: {what}")


def stop(engine: str, server: subprocess.Popen[bytes]) -> None:
    """Send SIGTERM to the container's command. Buildah would not pass it on, but kill outright."""
    found = commands_under(server.pid) if engine == "buildah" else []
    if ours := [id for id, command in found if b"/bin/seird\0serve" in command]:
        os.kill(ours[-1], signal.SIGTERM)  # the earlier ones are Buildah's wrappers
    else:
        server.terminate()


def commands_under(parent: int) -> Iterator[tuple[int, bytes]]:
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):  # the process has ended
            if int(stat.read_text().rpartition(")")[2].split()[1]) == parent:
                yield int(stat.parent.name), stat.with_name("cmdline").read_bytes()
                yield from commands_under(int(stat.parent.name))


def try_serving(engine: str, user: str = "", read_only: bool = False) -> None:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with (
        container(engine, port, user, read_only) as (serve, beside),
        subprocess.Popen(serve) as server,
    ):

        def runs(*command: str) -> Callable[[], bool]:
            return lambda: not subprocess.call([*beside, *command], stdout=subprocess.DEVNULL)

        try:
            check("it serves on $PORT", lambda: get(port, "/healthz")[0] == 200, 120)
            check("its health check passes", runs(*instruction(" CMD")))
            check("it asks for the password", lambda: get(port, "/", "wrong")[0] == 401)
            scripts = re.findall(r'<script src="([^"]+)"', get(port, "/")[1].decode())
            check("its scripts load", lambda: {get(port, path)[0] for path in scripts} == {200})
            check("its worker fits", lambda: get(port, "/export/texas-fall-2020")[0] == 200, 300)
            check("seird fit works", runs("seird", "fit", "texas-fall-2020", "--out", "fit"))
            check("seird backup works", runs("seird", "backup", "backup.db"))
            check("every module loads", runs("python", "-c", IMPORT_ALL))
        finally:
            stop(engine, server)
        check("it stops cleanly", lambda: server.poll() == 0, 30)
        check("it leaves its port", lambda: get(port, "/healthz")[0] == 0)


def find_engine() -> str:
    """The first that answers: Docker's client may be there without its daemon."""
    for engine in filter(shutil.which, ("docker", "podman", "buildah")):
        if not subprocess.run([engine, "info"], capture_output=True).returncode:
            return engine
    sys.exit("None of Docker, Podman and Buildah is installed and working.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to the build.")
    parser.add_argument("--engine", choices=("docker", "podman", "buildah"))
    known, options = parser.parse_known_args()
    engine = known.engine or find_engine()
    options += [] if engine == "docker" else ["--format", "docker"]  # OCI has no health check
    if subprocess.call([engine, "build", "--tag", TAG, *options, str(ROOT)]):
        sys.exit("Failed: the build")
    print("As the image's user", flush=True)
    try_serving(engine)
    print("As another user", flush=True)
    try_serving(engine, user="12345:12345")
    print("Read-only", flush=True)
    try_serving(engine, read_only=True)
    subprocess.run([engine, "images", TAG], check=True)


if __name__ == "__main__":
    main()
