"""Runs the prover's search in steps that are cheap to check, and writes those down.

Nothing here needs to be trusted: a fault gives a certificate that the checker refuses.
"""
