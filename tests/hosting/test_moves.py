"""Past its capacity, the server drops a slider's stale moves."""

import multiprocessing
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import psutil

from benchmarks.dash_client import DashClient
from benchmarks.harness import wait_for_first_fit, wait_until
from seird_core.hosting import moves


def is_answered(page, count=None):
    with moves.turn(page, count) as is_newest:
        return is_newest


@contextmanager
def every_turn_taken():
    with ExitStack() as stack:
        for other in range(moves.AT_ONCE):
            stack.enter_context(moves.turn(f"other {other}", None))
        yield


def send_in_order(pool, *sent):
    answers = []
    for move in sent:
        answers.append(pool.submit(is_answered, *move))
        wait_until(lambda: len(moves._turns._cond._waiters) == len(answers), 30)
    return answers


def test_only_each_pages_newest_waiting_move_is_answered():
    with ThreadPoolExecutor(6) as pool, every_turn_taken():
        answers = send_in_order(pool, ["a"], ["b"], ["a"], ["a"], ["late", 9], ["late", 8])
    assert [each.result() for each in answers] == [False, True, False, True, True, False]


def test_with_room_every_move_is_answered():
    assert [is_answered("idle") for _ in range(3)] == [True] * 3


def test_a_move_in_another_process_overtakes_too():
    script = multiprocessing.get_context("fork").Process(target=is_answered, args=["shared", 5])
    script.start()
    script.join()
    assert not is_answered("shared", 4)


def test_a_burst_from_one_page_is_thinned_and_its_last_move_is_answered(server):
    wait_for_first_fit(server)
    client, together = DashClient(server.url), threading.Barrier(24)
    client.open("/what-if")
    client.set("whatif-runs", 1000)

    def send(count):
        together.wait()
        return client.call("whatif-curves.figure", "whatif-weeks.value", f"tab:{count}")

    with ThreadPoolExecutor(together.parties) as pool:
        answers = list(pool.map(send, range(together.parties)))
    assert "whatif-curves" in answers[-1]["response"]
    assert answers.count({}) > 0


def test_the_worker_gives_way_to_the_web_server(server):
    """Linux compares niceness only within a session."""
    wait_for_first_fit(server)
    web, worker = (
        next(
            each for each in psutil.Process(server.process.pid).children() if name in each.cmdline()
        )
        for name in ("seird_core.hosting.web", "seird_core.hosting.working")
    )
    assert os.getsid(web.pid) == os.getsid(worker.pid)
    assert worker.nice() > web.nice() or web.nice() == 19
