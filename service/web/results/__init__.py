"""A result, arranged for its page."""
