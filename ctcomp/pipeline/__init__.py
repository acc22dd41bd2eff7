"""An input to an archive, and back."""
