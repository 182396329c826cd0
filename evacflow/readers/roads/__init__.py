"""The steps that turn the roads of any format into a network."""
