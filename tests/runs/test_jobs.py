import pandas as pd
import pytest
import sqlalchemy as sa

import seird_core as seird
from seird_core.datasets.storage import fingerprint
from seird_core.fitting.fits import run_fit
from seird_core.fitting.settings import FitSettings, parse_settings
from seird_core.projection.backtests import BacktestSettings, run_backtest
from seird_core.runs.faults import StoreError
from seird_core.runs.schema import jobs, runs
from seird_core.runs.worker import Worker
from tests.support.samples import wave, weekly

DATA, QUICK = weekly(wave()), FitSettings(iterations=5, seed=7)


def drain(work):
    worker = Worker(work.jobs)
    while worker.work_once():
        pass


def test_a_run_records_what_it_needs_to_give_the_same_numbers_again(work):
    id = work.jobs.submit("ann", "A fit", DATA, QUICK)
    drain(work)
    data, settings = work.jobs.inputs(id)
    assert run_fit(data, parse_settings(settings)).states.equals(work.fit(id).states)
    with work.store.database.reading() as connection:
        assert connection.execute(sa.select(runs.c.data_hash, runs.c.product_version)).one() == (
            fingerprint(DATA),
            seird.__version__,
        )


def test_the_queue_is_bounded_and_shows_positions(open_workspace, url):
    work = open_workspace(url, queue_limit=3, visitor_job_limit=2)
    ids = [work.jobs.submit(owner, "x", DATA, QUICK) for owner in ("ann", "ann", "bob")]
    assert [work.watch(id).ahead for id in ids] == [0, 1, 2]
    for owner, message in (("ann", "You have 2 runs"), ("cy", "queue is full")):
        with pytest.raises(seird.InputError, match=message):
            work.jobs.submit(owner, "x", DATA, QUICK)


def test_only_its_owner_can_cancel_a_run(work):
    id = work.jobs.submit("ann", "x", DATA, QUICK)
    with pytest.raises(seird.InputError, match="only your own"):
        work.jobs.cancel("bob", id)
    work.jobs.cancel("ann", id)
    drain(work)
    assert work.watch(id).state == "cancelled"


def test_a_run_stops_at_the_time_limit(open_workspace, url):
    work = open_workspace(url, job_seconds=1e-6)
    id = work.jobs.submit("ann", "x", DATA, QUICK)
    drain(work)
    assert "time limit" in work.watch(id).error


def test_a_backtest_shared_among_workers_equals_one_run_alone(work):
    settings = BacktestSettings(fit=QUICK, every=2)
    id, workers = (
        work.jobs.submit("ann", "x", DATA, settings),
        [Worker(work.jobs), Worker(work.jobs)],
    )
    assert [worker.work_once() for worker in workers] == [True, True]
    assert work.watch(id).fraction == 0.5
    drain(work)
    pd.testing.assert_frame_equal(
        work.backtest(id).rows, run_backtest(DATA, settings).rows, check_dtype=False
    )


def test_a_dead_workers_job_is_retried_once_and_then_fails(work):
    id, states = work.jobs.submit("ann", "x", DATA, QUICK), []
    for attempt in (1, 2):
        with work.store.database.writing() as connection:
            connection.execute(
                jobs.update().values(status="running", attempts=attempt, heartbeat=0)
            )
        work.jobs.recover()
        states.append(work.watch(id).state)
    assert states == ["queued", "failed"]


def test_a_lost_message_is_sent_again(work):
    id = work.jobs.submit("ann", "x", DATA, QUICK)
    assert work.jobs.queue.take()
    with work.store.database.writing() as connection:
        connection.execute(jobs.update().values(heartbeat=0))
    work.jobs.recover()
    drain(work)
    assert work.watch(id).state == "done"


def refuse(work, statement_start):
    @sa.event.listens_for(work.store.database.engine, "before_cursor_execute")
    def fail(connection, cursor, statement, *_):
        if statement.startswith(statement_start):
            raise sa.exc.OperationalError(statement, None, OSError("No space left on device"))


def test_a_failed_write_leaves_no_half_submitted_run(work):
    refuse(work, "INSERT INTO jobs")
    with pytest.raises(StoreError, match="is full, so nothing was changed"):
        work.jobs.submit("ann", "x", DATA, QUICK)
    assert work.store.items_of("ann", "fit") == []


def test_a_result_that_cannot_be_saved_fails_its_run_plainly(work):
    id = work.jobs.submit("ann", "x", DATA, QUICK)
    refuse(work, "UPDATE items")
    drain(work)
    assert "could not be saved" in work.watch(id).error
    with pytest.raises(seird.InputError, match="no result"):
        work.fit(id)
