"""The `full` model on quality scores: weighted context trees whose nodes are one vector each."""
