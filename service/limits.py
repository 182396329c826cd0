"""The fixed limits of the service. Those on uploads, links and the queue are settings."""

MEGABYTE = 2**20

UPLOAD_FILES = 20
JSON_BYTES = 128 * MEGABYTE
JSON_DEPTH = 32
FORM_PARTS = 50_000
STRANGER_BYTES = 16 * 1024
"""The body of a request from someone who is not signed in: enough for the login form."""

ID_LENGTH = 200

BATCH_JOBS = 10_000
BATCH_ENTRIES = 5_000_000
"""The sources, sinks, shelters and closed links that a batch's jobs name, added over the jobs."""
BATCH_CHECKED_LINKS = 10_000_000
"""Jobs times links up to which the solver's own check runs within the request. Workers check the rest."""
QUEUED_IMPORTS = 100

PROMPT_IMPORT_BYTES = 32 * MEGABYTE
"""An import of up to about this much text is read within its request, and a larger one on a worker."""
