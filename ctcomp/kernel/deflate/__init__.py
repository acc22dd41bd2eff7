"""Deflate (RFC 1951), taken apart into content and a recipe, and put together again bit for bit."""
