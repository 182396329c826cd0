"""One module for each file format that becomes a network or a scenario."""
