"""The encoder and the decoder: the stages below, in order, on jobs."""
