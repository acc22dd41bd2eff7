"""The container, and the pipeline that fills and reads it. docs/format.md describes it field by field."""
