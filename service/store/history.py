"""The queries across jobs and their results."""

from collections.abc import Iterator
from typing import Any, cast

from sqlalchemy import ColumnElement, Select, case, func, select
from sqlalchemy.orm import InstrumentedAttribute, selectinload

from service.store import rows
from service.store.queries import JobFilter, JobQuery, ReversalQuery, StorageQuery
from service.store.tables import Job, ReversalRow, StorageRow

_JOB_COLUMNS = (
    Job.id.label("job"),
    Job.name,
    Job.network_id.label("network"),
    Job.batch_id.label("batch"),
    case((Job.contraflow, "MDCF"), else_="MDF").label("problem"),
    Job.horizon,
)
_JOB_ORDERS = {
    "name": "search_name",
    "problem": "contraflow",
    "network": "network_id",
    "batch": "batch_id",
    "created_at": "id",
}


def jobs(query: JobQuery) -> Select[Any]:
    """The jobs that `query` asks for. Those with no value to sort by come last."""
    key = _sort_key(query)
    first = [] if key is Job.id else _ordered(query, key)
    if key.nullable:
        first = [order.nulls_last() for order in first]
    return _jobs(query).order_by(*first, *_ordered(query, Job.id))


def leading_jobs(query: JobQuery) -> Select[Any] | None:
    """The first rows of `jobs`: those with a value. Unlike the whole, they can be read off an index."""
    key = _sort_key(query)
    if not key.nullable:
        return None
    return _jobs(query).where(key.is_not(None)).order_by(*_ordered(query, key, Job.id))


def _sort_key(query: JobQuery) -> Any:
    return getattr(Job, _JOB_ORDERS.get(query.sort, query.sort))


def _jobs(query: JobQuery) -> Select[Any]:
    statement = select(Job).options(selectinload(Job.network)).where(*_about(query))
    if query.status:
        statement = statement.where(Job.status == query.status)
    for figure in (Job.to_sinks, Job.stored, Job.total, Job.remaining):
        statement = statement.where(*_between(figure, query))
    return statement


def storage(query: StorageQuery) -> Select[Any]:
    """What each shelter held in each job."""
    row = StorageRow
    statement = (
        select(*_JOB_COLUMNS, row.element, row.rank, row.distance, row.limit, row.amount)
        .join_from(Job, row, Job.result_id == row.result_id)
        .where(*_about(query), *_between(row.amount, query))
    )
    if query.element:
        statement = statement.where(row.element == query.element)
    first = [_sortable(row.amount, query), row.result_id] if query.sort == "amount" else []
    return cast(Select[Any], statement.order_by(*_ordered(query, *first, Job.id), row.rank))


def reversals(query: ReversalQuery) -> Select[Any]:
    """Each reversal of each job."""
    row = ReversalRow
    ends = (row.tail.label("from"), row.head.label("to"))
    first = [_sortable(row.capacity, query), row.result_id] if query.sort == "capacity" else []
    statement = _reversals(query, *_JOB_COLUMNS, row.link, *ends, row.capacity, row.remaining, row.lanes)
    return statement.order_by(*_ordered(query, *first, Job.id), row.position)


def reversal_summary(query: ReversalQuery) -> Select[Any]:
    """For each link, in how many jobs it was reversed and by how much, out of the MDCF jobs `solved`."""
    row = ReversalRow
    solved = (
        select(Job.network_id, func.count().label("jobs"))
        .where(*_about(query), Job.contraflow, Job.status == "succeeded")
        .group_by(Job.network_id)
        .subquery()
    )
    links = (
        _reversals(
            query,
            Job.network_id.label("network"),
            row.link,
            func.min(row.tail).label("from"),
            func.min(row.head).label("to"),
            func.count().label("jobs"),
            func.min(row.capacity).label("min_capacity"),
            func.avg(row.capacity).label("mean_capacity"),
            func.max(row.capacity).label("max_capacity"),
        )
        .group_by(Job.network_id, row.link)
        .subquery()
    )
    key = links.c.mean_capacity if query.sort == "capacity" else links.c.jobs
    return (
        select(*links.c, solved.c.jobs.label("solved"), rows.TOTAL)
        .join_from(links, solved, links.c.network == solved.c.network_id)
        .order_by(*_ordered(query, key), links.c.network, links.c.link)
    )


def _reversals(query: ReversalQuery, *columns: Any) -> Select[Any]:
    statement = (
        select(*columns)
        .join_from(Job, ReversalRow, Job.result_id == ReversalRow.result_id)
        .where(*_about(query), Job.contraflow, *_between(ReversalRow.capacity, query))
    )
    return statement.where(ReversalRow.link == query.link) if query.link else statement


def _about(query: JobFilter) -> Iterator[ColumnElement[bool]]:
    for column, value in (
        (Job.id, query.job),
        (Job.network_id, query.network),
        (Job.batch_id, query.batch),
        (Job.contraflow, query.problem and query.problem == "MDCF"),
        (Job.objective, query.objective),
        (Job.method, query.method),
        (Job.created_by, query.by),
    ):
        if value is not None:
            yield column == value
    if query.name:
        yield Job.search_name.contains(query.name.lower(), autoescape=True)
    if query.since:
        yield Job.created_at >= query.since
    if query.until:
        yield Job.created_at <= query.until


def _between(column: InstrumentedAttribute[Any], query: JobFilter) -> Iterator[ColumnElement[bool]]:
    if (least := getattr(query, f"min_{column.key}", None)) is not None:
        yield column >= least
    if (most := getattr(query, f"max_{column.key}", None)) is not None:
        yield column <= most


def _sortable(column: InstrumentedAttribute[float], query: JobFilter) -> Any:
    # Adding zero hides the column's index. Walking it for one job's rows could pass every other job's first.
    return column + 0 if query.job or query.batch else column


def _ordered(query: JobFilter, *keys: Any) -> list[Any]:
    return [key.desc() if query.order == "desc" else key.asc() for key in keys]
