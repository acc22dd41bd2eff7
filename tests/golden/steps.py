"""Decodes each golden archive, and prints a digest of the steps that encoding it hands to constriction."""

import hashlib

import numpy as np
from check import CHECKSUMS, original_and_header

from ctcomp.formats import detect
from ctcomp.models import choice

for name in CHECKSUMS:
    original, header = original_and_header(name)
    digest = hashlib.sha256()
    _, streams = detect.split(np.frombuffer(original, np.uint8), dna_only=header.settings.model != "full")
    for stream in streams.values():
        predictor = choice.predictor(stream.kind, len(stream.symbols), stream.guide, header.settings)
        for _ in range(0, len(stream.symbols), predictor.batch):
            digest.update(predictor.encode_batch(stream.symbols).tobytes())
    print(name, digest.hexdigest())
