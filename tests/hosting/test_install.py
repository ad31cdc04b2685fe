"""The wheel, a git URL and the Dockerfile's steps, each away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
import requests

from benchmarks.harness import environment, serving, wait_until

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def context(tmp_path_factory):
    """Only the files that the Dockerfile copies."""
    folder = tmp_path_factory.mktemp("context")
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        if line.startswith("COPY") and "--from" not in line:
            for name in line.split()[1:-1]:
                (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                    ROOT / name, folder / name
                )
    return folder


def install(requirement, folder):
    """A new environment, which borrows this one's dependencies but not its link to the checkout."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    next(folder.glob("lib/*/site-packages")).joinpath("borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python", "install", "-q"]
    subprocess.run([*pip, "--no-deps", "--ignore-installed", requirement], check=True)
    return str(folder / "bin/seird")


def test_the_wheel_holds_only_seird_core_and_serves_and_fits(context, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, context],
        check=True,
    )
    wheel = next(tmp_path.glob("*.whl"))
    assert {
        name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name
    } == {"seird_core"}
    seird, env = install(wheel, tmp_path / "env"), environment(tmp_path / "home")
    subprocess.run(
        [seird, "fit", "texas-fall-2020", "--out", "fit"], cwd=tmp_path, env=env, check=True
    )
    assert (tmp_path / "fit/report.html").is_file()
    with serving(env, seird, "serve", "--port", "{port}", cwd=tmp_path) as server:
        assert requests.get(f"{server.url}/assets/theme.css").ok
        assert wait_until(lambda: requests.get(f"{server.url}/export/texas-fall-2020").ok)


def test_it_installs_from_a_git_url(context, tmp_path):
    repository = shutil.copytree(
        context, tmp_path / "repository", ignore=shutil.ignore_patterns("__pycache__")
    )
    identity = {
        f"GIT_{who}_{what}": "test" for who in ("AUTHOR", "COMMITTER") for what in ("NAME", "EMAIL")
    }
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        subprocess.run(["git", *command], cwd=repository, env=os.environ | identity, check=True)
    seird = install(f"git+{repository.as_uri()}", tmp_path / "env")
    assert b"2020-11-21,3,7978890,27868,211" in subprocess.check_output(
        [seird, "data", "show", "texas-fall-2020"], cwd=tmp_path
    )
