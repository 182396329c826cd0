"""One worker process, as `evacflow serve` and `evacflow worker` start it."""

import logging
import threading

import evacflow
from evacflow.analysis import link_trips
from evacflow.solver.solve import warm_up
from service import logs
from service.launch.tether import when_released
from service.settings import Settings
from worker.reconciler import keep_reconciling
from worker.runner import Runner
from worker.tasks import consume

log = logging.getLogger("worker")

SLOW_START = 8
"""Seconds after which a start has clearly found no compiled kernels."""


def main() -> None:
    """Report in, compile the kernels, then take jobs."""
    settings = Settings.load()
    logs.configure(settings, "worker")
    runner = Runner(settings)
    when_released(runner.stop)
    threading.Thread(target=keep_reconciling, args=(runner,), name="reconciler", daemon=True).start()

    notice = threading.Timer(
        SLOW_START, log.info, ["Compiling the solver, once; jobs wait until that is done"]
    )
    notice.start()
    try:
        for scenario, result in warm_up():
            evacflow.verify(scenario, result)
    finally:
        notice.cancel()
    log.info("Worker %s is ready", runner.name)
    # No job needs this kernel. Compiling it fills the disk cache, from which the web server loads it.
    threading.Thread(target=link_trips.warm_up, name="routes", daemon=True).start()
    consume(runner)
    runner.stop()


if __name__ == "__main__":
    main()
