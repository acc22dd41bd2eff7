"""The `full` model on quality scores and protein, which predicts a whole letter at once."""
