"""The worker process."""

import os
import threading

from seird_core.datasets.publishers.bundled import load_bundled
from seird_core.fitting.passes import compile_filters
from seird_core.hosting.logs import start_log
from seird_core.hosting.supervisor import end_with_supervisor, stop_on_signals
from seird_core.projection.scenarios.outbreaks import Outbreak
from seird_core.projection.scenarios.plans import Plan
from seird_core.projection.scenarios.setting import prepare_setting
from seird_core.runs.worker import Worker
from seird_core.runs.workspace import FIRST_FIT, workspace


def compile_kernels() -> None:
    """Slow the first time only: the machine code is kept on disk."""
    compile_filters()
    prepare_setting(Plan(outbreak=Outbreak(), weeks=1), load_bundled(FIRST_FIT)).run(())


def work() -> None:
    start_log()
    if hasattr(os, "nice"):
        os.nice(19)  # a slider should not wait for a fit
    worker = Worker(workspace().jobs)
    stop_on_signals(worker.stopping)
    workspace().run_id(FIRST_FIT)
    threading.Thread(target=compile_kernels, daemon=True).start()
    worker.work()


if __name__ == "__main__":
    end_with_supervisor()
    work()
