"""The front end: the store, the use cases, the API, the pages and the command."""
