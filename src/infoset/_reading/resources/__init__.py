"""Access to what a document names."""
