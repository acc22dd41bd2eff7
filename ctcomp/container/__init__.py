"""The archive header, frames, block headers and the index, as docs/format.md describes them."""
