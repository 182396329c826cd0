"""Uploaded files. They are kept, so that they can be read again with other options."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

import zstandard
from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session

from evacflow.readers.files import InputFile
from service import limits
from service.errors import Busy
from service.store import rows
from service.store.tables import Import, ImportFile, now

PART_BYTES = 8 * limits.MEGABYTE
FAILURES_KEPT = timedelta(days=7)


class Upload(NamedTuple):
    """Files ready to be saved. Packing takes time, so it is done outside a transaction."""

    names: list[str]
    size: int
    parts: list[dict[str, Any]]


def pack(files: Sequence[InputFile]) -> Upload:
    """Cut files into compressed parts."""
    parts = [
        {"name": file.name, "part": part, "data": zstandard.compress(file.data[at : at + PART_BYTES], 1)}
        for file in files
        for part, at in enumerate(range(0, len(file.data), PART_BYTES))
    ]
    return Upload([file.name for file in files], sum(len(file.data) for file in files), parts)


def add(session: Session, upload: Upload, options: dict[str, Any], by: str | None, **ending: Any) -> Import:
    """Add an import. It waits for a worker, unless `ending` gives the columns of one that is over."""
    stale = Import.status.in_(("failed", "cancelled")) & (Import.finished_at < now() - FAILURES_KEPT)
    session.execute(delete(Import).where(stale))
    if ending:
        ending |= {"started_at": now(), "finished_at": now()}
    elif rows.count(session, Import, Import.status == "queued") >= limits.QUEUED_IMPORTS:
        raise Busy(f"{limits.QUEUED_IMPORTS} imports are waiting already. Try again later, or add workers.")
    row = Import(files=upload.names, size=upload.size, options=options, created_by=by, **ending)
    session.add(row)
    session.flush()
    for part in upload.parts:
        session.connection().execute(insert(ImportFile), part | {"import_id": row.id})
    return row


def files(session: Session, row: Import) -> list[InputFile]:
    """An import's files."""
    parts = select(ImportFile.data).filter_by(import_id=row.id).order_by(ImportFile.part)
    return [
        InputFile(name, b"".join(map(zstandard.decompress, session.scalars(parts.filter_by(name=name)))))
        for name in row.files
    ]


def latest(session: Session, network_id: int) -> Import | None:
    """The last import that gave this network."""
    return session.scalar(select(Import).filter_by(network_id=network_id).order_by(Import.id.desc()).limit(1))
