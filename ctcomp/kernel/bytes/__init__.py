"""The `full` model on bytes, side streams and names, which codes a byte as binary decisions."""
