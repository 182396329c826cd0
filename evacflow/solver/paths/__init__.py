"""Abstract networks, where only listed paths and their prefixes may be driven."""
