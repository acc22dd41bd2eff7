"""Names of records, a field at a time."""
