"""Tells from its start whether content is worth taking out of gzip data."""

import re
from enum import Enum, auto

from ctcomp.streams import Symbols
from ctcomp.transforms.classifier import is_wide
from ctcomp.transforms.packings import WITHIN_GZIP
from ctcomp.transforms.tar import ROW, is_header

SAMPLE = 1 << 16
MOST_CONTROLS = 1 / 100
_CONTROLS = bytes([*range(9), *range(14, 27), *range(28, 32)])
_SEQUENCE = re.compile(rb"(?:\xef\xbb\xbf)?\s*[>@].*[\r\n]+(?:[A-Za-z.*-]+\s|[A-Za-z.*-]{64}|\Z|\+)")


class Content(Enum):
    SEQUENCE = auto()
    TEXT = auto()
    OTHER = auto()


def content_kind(content: Symbols) -> Content:
    sample = content[:SAMPLE].tobytes()
    if not sample or sample.startswith(tuple(WITHIN_GZIP)):
        return Content.OTHER
    is_text = len(sample.translate(None, _CONTROLS)) >= (1 - MOST_CONTROLS) * len(sample)
    if (is_text and _SEQUENCE.match(sample)) or is_wide(content):
        return Content.SEQUENCE
    return Content.TEXT if is_text or is_header(sample[:ROW]) else Content.OTHER
