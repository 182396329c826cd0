"""The Celery worker: claim, solve, verify, save; and the reconciler that finds lost work."""
