"""What many jobs read, and none changes."""


class Shared:
    """A cluster sends each such object to a worker once, however many jobs have it."""
