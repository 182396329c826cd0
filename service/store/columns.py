"""The kinds of column that the tables share."""

from datetime import UTC, datetime
from typing import Annotated, Any, ClassVar, Literal

from sqlalchemy import (
    JSON,
    DateTime,
    Dialect,
    Double,
    Index,
    MetaData,
    Text,
    TypeDecorator,
    text,
)
from sqlalchemy.orm import DeclarativeBase, mapped_column


def now() -> datetime:
    """The time, in UTC."""
    return datetime.now(UTC)


def storable(value: str) -> str:
    """`value` with escapes for what a database cannot hold: a NUL, or half of a surrogate pair."""
    return value.replace("\0", "\\0").encode(errors="backslashreplace").decode()


class Moment(TypeDecorator[datetime]):
    """A time that comes back in UTC from either database."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


Key = Annotated[int, mapped_column(primary_key=True, sort_order=-1)]
Created = Annotated[datetime, mapped_column(default=now)]
Blob = Annotated[bytes, mapped_column(deferred=True, deferred_raiseload=True)]
# Ids are compared byte by byte, which indexes far faster than a language's order.
BYTEWISE = Text().with_variant(Text(collation="C"), "postgresql")
# Caches and late messages hold ids, so SQLite must not give a deleted row's id to a new one.
FRESH_IDS = {"sqlite_autoincrement": True}


def where_known(column: str) -> Index:
    """An index of the rows that have a value, which costs a job nothing until it has finished."""
    known = text(f"{column} IS NOT NULL")
    return Index(None, column, postgresql_where=known, sqlite_where=known)


class Base(DeclarativeBase):
    """What the tables share."""

    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        float: Double,
        datetime: Moment,
        dict[str, Any]: JSON(none_as_null=True),
        list[str]: JSON,
        Literal: Text,
    }
