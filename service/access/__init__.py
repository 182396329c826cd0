"""Who may use the service, and what a browser may do with its pages."""
