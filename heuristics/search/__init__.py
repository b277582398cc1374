"""The compiled parts of granular tabu search and of ruin and recreate."""
