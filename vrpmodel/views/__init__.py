"""Results as terminal tables, pictures and pages. Nothing here changes a result."""
