"""What the maps and charts are drawn from."""
