"""What a damaged archive still holds: finding out, writing it, and mending the archive."""
