"""Parameters, predictors, and the passage of streams to and from the range coder."""
