"""gzip as a transform: its content is stored, beside recipes from which the same bytes follow."""
