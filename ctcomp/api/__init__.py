"""The library's functions, and the work on named inputs that the command shares with them."""
