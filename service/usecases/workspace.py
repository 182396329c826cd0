"""What every use case works on."""

from dataclasses import dataclass

from service.broker import Broker
from service.settings import Settings
from service.store.database import Database


@dataclass(frozen=True)
class Workspace:
    """The one workspace that all users share."""

    settings: Settings
    database: Database
    broker: Broker

    @classmethod
    def open(cls, settings: Settings) -> "Workspace":
        """The workspace that `settings` name. It connects on first use."""
        if not settings.database_url:
            settings.make_data_dir()
        return cls(settings, Database(settings.database), Broker(settings))

    def close(self) -> None:
        """Drop the connections."""
        self.database.close()
        self.broker.close()
