"""A worker's own code in this process, on a fresh database and with no broker."""

import pytest

from service.settings import Settings
from service.store import migrate
from tests.databases import KINDS, empty_database
from worker.runner import Runner


@pytest.fixture(params=KINDS)
def runner(request, tmp_path):
    with empty_database(request.param, tmp_path) as url:
        # The limit is on this whole process, which other tests have grown.
        runner = Runner(Settings(data_dir=tmp_path, database_url=url, memory_limit_mb=10**6))
        migrate.upgrade(runner.database)
        yield runner
        runner.workspace.close()


@pytest.fixture
def ws(runner):
    return runner.workspace
