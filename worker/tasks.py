"""The Celery application of one worker process.

It uses Celery's solo pool: it asks the broker for a message only when it is free, so nothing urgent ever
sits prefetched behind a long job. The supervisor runs one such process for each job to be solved at once.
"""

import warnings
from typing import Any, get_args

from celery import Celery, signals
from celery.exceptions import SecurityWarning

from service.broker import QUEUES, Kind, Message, celery_app, task_name
from worker.runner import Runner


def _register(app: Celery, runner: Runner, kind: Kind) -> None:
    def task(id: int) -> None:
        runner.take(Message(kind, id))
        if runner.crowded():
            runner.stop()

    app.task(name=task_name(kind), shared=False)(task)


def _keep_our_logging(**_: Any) -> None:
    """Celery leaves logging alone when this signal has a receiver."""


def consume(runner: Runner) -> None:
    """Take messages until the process is stopped."""
    app = celery_app(runner.settings, timeout=5)
    app.conf.update(
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        # The solo pool sees a lost connection only between tasks, so this just keeps Celery from warning.
        worker_cancel_long_running_tasks_on_connection_loss=True,
        worker_enable_remote_control=False,
    )
    for kind in get_args(Kind):
        _register(app, runner, kind)
    signals.setup_logging.connect(_keep_our_logging)
    # Celery warns whoever runs it as root, because of pickle. These messages are JSON.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    app.Worker(hostname=runner.name, pool="solo", concurrency=1, queues=QUEUES, quiet=True, **alone).start()
