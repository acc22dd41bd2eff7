"""The `full` model on DNA: three kinds of interval, a deep tree and a mixer."""
