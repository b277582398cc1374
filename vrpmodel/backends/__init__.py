"""HiGHS and other solvers: a model as a matrix, its scaling, and sessions that solve it."""
