"""The rules that an instance can have: one file declares each, and `registry.py` lists them.

From a declaration follow the instance's argument and its checks, equality, `replace`, label
matching, the study key, reversibility, refusals, summaries, flags, the titles of its columns and
the audit's random instances. Three things are written apart from it, so that a fault in one shows
in another: the tour check, the Pyomo rows, and the translation into networks and resources.
"""
