"""The header and the block heads. docs/format.md describes them field by field."""
