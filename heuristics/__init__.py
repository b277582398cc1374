"""Routes from arrays."""
