"""What the service does. The API and the pages both call these."""
