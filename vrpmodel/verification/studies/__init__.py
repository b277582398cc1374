"""Instances × heuristics × seeds: planned, run in parallel, stored and summed up."""
