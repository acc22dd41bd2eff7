"""The `full` model on bytes."""
