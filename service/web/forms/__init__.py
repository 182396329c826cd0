"""What people type, turned into what the use cases take."""
