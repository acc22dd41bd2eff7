"""The paper's algorithm: in plain NumPy, and as the `exact` and `pruned` predictors of kernel/paper/."""
