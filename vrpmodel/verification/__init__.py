"""Heuristics against the optimum: on one instance, on many, and on the worst that can be found."""
