"""The pages: one blueprint each, thin over the use cases."""
