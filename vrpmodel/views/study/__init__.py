"""A study as terminal tables, CSV, a page and a LaTeX table."""
