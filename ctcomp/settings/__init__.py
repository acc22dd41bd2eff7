"""What a caller may choose, and the presets."""
