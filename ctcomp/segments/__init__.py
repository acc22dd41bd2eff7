"""Where a sequence changes character, for `ctcomp segment`."""
