"""Tables of any origin, and their columns read as ids, numbers and switches."""
