"""Reading a part of an archive: its records, and regions of them."""
