"""Drafts the next migration by comparing the tables with what the earlier ones make."""

import sys
from tempfile import TemporaryDirectory

from alembic import command
from alembic.script import ScriptDirectory

from service.store import migrate
from service.store.database import Database

with TemporaryDirectory() as folder:
    database = Database(f"sqlite:///{folder}/draft.sqlite")
    migrate.upgrade(database)
    with database.write() as session:
        config = migrate.configuration(session.connection())
        number = int(ScriptDirectory.from_config(config).get_current_head() or 0) + 1
        command.revision(config, " ".join(sys.argv[1:]), autogenerate=True, rev_id=f"{number:04}")
    database.close()
