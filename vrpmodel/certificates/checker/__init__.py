"""The checker of certificates. It shares no code with the prover, the heuristics or any solver.

Read it in this order: `json_pieces`, `document`, `network`, `counts`, `routes`, `steps`, `verdict`.
docs/certificates.md has the format, and the argument for each step.
"""
