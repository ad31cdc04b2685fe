"""The queue's order and its file, after something has gone wrong."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import requests
import sqlalchemy as sa

from benchmarks.harness import environment, serving, wait_for_first_fit
from seird_core.fitting.settings import FitSettings
from seird_core.projection.backtests import BacktestSettings
from seird_core.runs.schema import jobs
from seird_core.runs.worker import Worker
from tests.support.samples import wave, weekly

DATA, QUICK = weekly(wave()), FitSettings(iterations=5)


def queued_runs(work):
    """A run's id for each message, in the order in which workers would take them."""
    with work.store.database.reading() as connection:
        runs = dict(connection.execute(sa.select(jobs.c.id, jobs.c.run_id)).all())
    return [runs[job] for job in iter(work.jobs.queue.take, None)]


def stop_cleanly(work):
    worker = Worker(work.jobs)
    worker.stopping.set()
    worker.work_once()


def die(work, status="running"):
    taken = jobs.update().where(jobs.c.id == work.jobs.queue.take())
    with work.store.database.writing() as connection:
        connection.execute(taken.values(status=status))
        connection.execute(jobs.update().values(heartbeat=0))
    work.jobs.recover()


def die_before_claiming(work):
    die(work, "queued")


@pytest.mark.parametrize("interrupt", [stop_cleanly, die, die_before_claiming])
def test_an_interrupted_fit_keeps_its_place(work, interrupt):
    backtest = work.jobs.submit("ann", "x", DATA, BacktestSettings(fit=QUICK, every=2))
    first, second = (work.jobs.submit(owner, "x", DATA, QUICK) for owner in ("bob", "cy"))
    interrupt(work)
    assert queued_runs(work) == [first, second, *[backtest] * 4]


def overwrite(file):
    file.write_bytes(b"nonsense" * 9999)


def garble_all_but_the_first_page(file):
    content = file.read_bytes()
    file.write_bytes(content[:4096].ljust(len(content), b"\xff"))


def empty(file):
    file.write_bytes(b"")


@pytest.mark.parametrize("damage", [overwrite, garble_all_but_the_first_page, empty, Path.unlink])
@pytest.mark.parametrize("restarted", [True, False])
def test_a_damaged_queue_is_rebuilt_with_its_jobs(open_workspace, tmp_path, damage, restarted):
    url, file = f"sqlite:///{tmp_path}/store.db", tmp_path / "store.db.queue"
    web, worker = open_workspace(url), open_workspace(url)
    first = web.jobs.submit("ann", "x", DATA, QUICK)
    with closing(sqlite3.connect(file)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    damage(file)
    if restarted:
        worker = open_workspace(url)
    assert worker.jobs.queue.take() is None
    worker.jobs.recover()
    second = web.jobs.submit("ann", "y", DATA, QUICK)
    assert queued_runs(worker) == [first, second]


def test_a_server_starts_on_a_damaged_queue_and_says_so(tmp_path, capfd):
    overwrite(tmp_path / "store.db.queue")
    with serving(environment(tmp_path)) as server:
        wait_for_first_fit(server)
        assert requests.get(f"{server.url}/healthz").text == "ok"
    assert "The queue's file is damaged" in capfd.readouterr().err
