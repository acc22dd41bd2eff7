"""The paper's recursion in double precision: the `exact` and `pruned` models."""
