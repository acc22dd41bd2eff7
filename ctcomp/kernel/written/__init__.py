"""Trees and change patterns that the encoder writes down, so that the decoder only looks up."""
