"""Awkward URLs, paused processes, full disks and backups."""

import shutil
import sqlite3
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from logging import makeLogRecord
from types import SimpleNamespace

import psycopg
import pytest
import sqlalchemy as sa

from benchmarks.harness import SEIRD, environment
from seird_core.configuration import Configuration
from seird_core.errors import InputError
from seird_core.fitting.settings import FitSettings
from seird_core.hosting.logs import WithoutRepeats
from seird_core.runs import database, worker, workspace
from seird_core.runs.backup import back_up
from seird_core.runs.database import Database
from seird_core.runs.faults import StoreError, report_fault
from seird_core.runs.worker import Worker
from tests.support.samples import wave, weekly

DATA, QUICK = weekly(wave()), FitSettings(iterations=5)


@pytest.fixture
def guarded_url(postgres):
    """Of a role that must give the password `open sesame@+%`."""
    url = postgres.new_database()
    name = url.rpartition("/")[2]
    rules = postgres.folder / "data/pg_hba.conf"
    rules.write_text(f"host all {name} 127.0.0.1/32 scram-sha-256\n{rules.read_text()}")
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE ROLE {name} SUPERUSER LOGIN PASSWORD 'open sesame@+%'")
        connection.execute("SELECT pg_reload_conf()")
    return url.replace("seird@", f"{name}:open%20sesame%40+%25@")


def test_a_url_may_have_spaces_in_its_password_and_options(open_workspace, guarded_url, caplog):
    work = open_workspace(f"{guarded_url}?options=-c%20application_name%3Dmine")
    id = work.jobs.submit("ann", "x", DATA, QUICK)
    assert Worker(work.jobs).work_once()
    assert work.jobs.status(id).state == "done"
    with work.store.database.connect() as connection:
        assert connection.execute("SHOW application_name").fetchone() == ("mine",)
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("open", "shut", "refused the user name or password"),
        ("%40", "@", "write a password's @ as %40"),
        ("/test", "/test?passwd=sesame&application_name=", "unknown option"),
    ],
)
def test_a_wrong_url_is_explained_without_its_password(guarded_url, tmp_path, old, new, cause):
    url = new.join(guarded_url.rsplit(old, 1))
    ended = subprocess.run(
        [*SEIRD, "worker"],
        env=environment(tmp_path, database_url=url),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (ended.returncode, cause in ended.stderr) == (2, True)
    assert "sesame" not in ended.stdout + ended.stderr + repr(Configuration(database_url=url))


def test_a_password_that_a_driver_quotes_is_not_logged(caplog):
    report_fault(ValueError('bad "open sesame"'), sa.make_url("postgresql://a:open%20sesame@b/c"))
    assert 'bad "***"' in caplog.text


def test_a_paused_writer_loses_its_lock(open_workspace, postgres, monkeypatch):
    url = postgres.new_database()
    other = open_workspace(url)
    monkeypatch.setattr(database, "IDLE_SECONDS", 2)
    paused = Database(url)
    with pytest.raises(StoreError), paused.writing():
        id = other.store.save("ann", "scenario", "kept", b"{}")
    assert other.store.content(id, "scenario") == b"{}"
    assert paused.connect().execute("SHOW lock_timeout").fetchone() == ("30s",)


def test_a_wait_for_a_lock_ends_and_is_logged(open_workspace, url, monkeypatch, caplog):
    holder = open_workspace(url)
    monkeypatch.setattr(database, "WAIT_SECONDS", 1)
    waiter = open_workspace(url)
    with holder.store.database.writing(), pytest.raises(StoreError, match="is busy"):
        waiter.store.save("ann", "scenario", "x", b"{}")
    assert "lock" in caplog.text


def test_a_silent_postgresql_is_given_up_on(postgres, monkeypatch):
    monkeypatch.setattr(database, "SILENT_SECONDS", 1)
    store = Database(postgres.new_database())
    with pytest.raises(StoreError, match="does not answer"), store.reading() as connection:
        connection.exec_driver_sql("SELECT pg_sleep(20)")
    with store.reading() as connection:
        assert connection.scalar(sa.select(1)) == 1


def test_those_who_wait_for_a_store_to_open_share_one_failure(monkeypatch):
    tries = []

    def fail_slowly(_):
        tries.append(all_asked.wait(30))
        raise StoreError("It is busy.")

    def ask(_):
        with pytest.raises(StoreError, match="It is busy"):
            workspace.workspace()

    asked, all_asked = count(1), threading.Event()

    def clock():
        if (now := next(asked)) == 3:
            all_asked.set()
        return now

    monkeypatch.setattr(workspace, "_workspace_of", fail_slowly)
    monkeypatch.setattr(workspace, "_failure", None)
    monkeypatch.setattr(workspace, "time", SimpleNamespace(monotonic=clock))
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(ask, range(3)))
    assert tries == [True]
    ask(None)
    assert len(tries) == 2


def test_a_port_or_a_database_that_is_not_there_is_named(postgres):
    with pytest.raises(InputError, match="a port that cannot be read"):
        Database("postgresql://ann@/name?host=localhost&port=abc")
    with pytest.raises(StoreError, match="does not exist"):
        Database(f"{postgres.new_database()}_absent")


def test_a_fault_is_logged_once_a_minute():
    sieve = WithoutRepeats()
    faults = [("away", 0), ("away", 1), ("full", 2), ("away", 59), ("away", 61)]
    kept = [sieve.filter(makeLogRecord({"msg": text, "created": time})) for text, time in faults]
    assert kept == [True, False, True, False, True]


def test_progress_and_heartbeats_pass_a_held_lock(open_workspace, postgres, monkeypatch, caplog):
    monkeypatch.setattr(database, "WAIT_SECONDS", 1)
    work, seen = open_workspace(postgres.new_database()), []
    id, run_fit = work.jobs.submit("ann", "x", DATA, QUICK), worker.run_fit
    busy = Worker(work.jobs)

    def fit_under_the_lock(data, settings, hear):
        fit = run_fit(data, settings)
        with work.store.database.writing():
            hear(worker.FitProgress("searching", 0.25))
            busy.beat()
            seen.append((work.jobs.status(id).fraction, work.jobs.has_worker()))
        return fit

    monkeypatch.setattr(worker, "run_fit", fit_under_the_lock)
    busy.work_once()
    assert (seen, caplog.text) == ([(0.25, True)], "")


@pytest.mark.parametrize(
    ("free", "cause"), [(0, "disk that is full"), (2**30, "could not read or write its disk")]
)
def test_a_full_disk_at_the_start_is_named(tmp_path, monkeypatch, free, cause):
    def fail(*_, **__):
        raise sqlite3.OperationalError("disk I/O error")  # SQLite's words on a full disk

    monkeypatch.setattr(database, "_to_sqlite", fail)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    with pytest.raises(StoreError, match=cause):
        Database(f"sqlite:///{tmp_path}/store.db")


def test_a_damaged_store_is_named_and_left_alone(tmp_path):
    (store := tmp_path / "store.db").write_bytes(b"nonsense" * 999)
    with pytest.raises(StoreError, match="is damaged"):
        Database(f"sqlite:///{store}")
    assert store.read_bytes() == b"nonsense" * 999


def test_a_backup_with_the_default_settings_restores(open_workspace, tmp_path, monkeypatch):
    monkeypatch.delenv("SEIRD_HOME")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    work = open_workspace("")  # it stays open, as a server's would
    id = work.jobs.submit("ann", "x", DATA, QUICK)
    (tmp_path / "restored").mkdir()
    subprocess.run([*SEIRD, "backup", "restored/store.db"], cwd=tmp_path, check=True)
    restored = open_workspace(f"sqlite:///{tmp_path}/restored/store.db")
    restored.jobs.recover()
    assert Worker(restored.jobs).work_once()
    assert restored.jobs.status(id).state == "done"


def test_a_backup_that_cannot_be_made_says_why(tmp_path):
    store, new = tmp_path / "store.db", tmp_path / "new.db"
    with pytest.raises(InputError, match="no store at"):
        back_up(f"sqlite:///{store}", new)
    Database(f"sqlite:///{store}").engine.dispose()
    for url, target, cause in (
        (f"sqlite:///{store}", store, "exists already"),
        (f"sqlite:///{store}", tmp_path / "absent/new.db", "Cannot copy"),
        ("postgresql://127.0.0.1/seird", new, "pg_dump"),
    ):
        with pytest.raises(InputError, match=cause):
            back_up(url, target)
    assert not new.exists()
