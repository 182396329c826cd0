"""Alembic migrations. `python -m migrations "What changed"` drafts the next one from the tables."""
