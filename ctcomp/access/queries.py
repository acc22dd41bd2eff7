"""Many regions in one pass: what is asked becomes requests, each for one stretch of one record."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ctcomp.access.extract import AnyStretch
from ctcomp.access.locating import Choice, Found, Strand
from ctcomp.access.records import Layer
from ctcomp.access.regions import TO_THE_END, Feature, Region, parse_region, possible_names
from ctcomp.display import printable

Warn = Callable[[str], object]


class Request(NamedTuple):
    text: bytes  # the region, as it was asked for
    region: Region
    found: Found
    strand: Strand
    is_from_bed: bool = False

    @property
    def subject(self) -> str:
        """For messages."""
        return os.fsdecode(self.text) + (f" in {printable(self.found.member)}" if self.found.member else "")

    def stretches(self, layer: Layer) -> list[AnyStretch]:
        return self.strand.stretches(self.region, self.found.record, layer)

    def letters(self, layer: Layer, fetched: Iterator[bytes]) -> Iterator[bytes]:
        """Takes its own from what has been fetched for the stretches of many."""
        return (self.strand.turned(piece, layer) for piece in islice(fetched, len(self.stretches(layer))))

    def warn_of_bounds(self, warn: Warn) -> None:
        region, length = self.region, self.found.record.length
        if not region.end:
            warn(f"{self.subject} is empty, since positions count from 1")
        elif length < region.end < TO_THE_END or 0 < length <= region.start:
            warn(f"{self.subject} reaches past the record's end, at {length:,}")


@dataclass(frozen=True)
class Query:
    features: Sequence[Feature]
    regions: Sequence[bytes]
    strand: Strand  # of the regions; features have their own

    @property
    def names(self) -> set[bytes]:
        """Of the records that it may mean."""
        of_regions = {name for text in self.regions for name in possible_names(text)}
        return of_regions | {feature.region.name for feature in self.features}

    def requests(self, known: Choice, warn: Warn) -> list[Request]:
        return [*self._of_features(known, warn), *self._of_regions(known)]

    def _of_regions(self, known: Choice) -> Iterator[Request]:
        for text in self.regions:
            region = parse_region(text, known, known.missing)
            yield from (Request(text, region, found, self.strand) for found in known.find(region.name))

    def _of_features(self, known: Choice, warn: Warn) -> Iterator[Request]:
        """As bedtools does, it passes over those that cannot be served."""
        unknown: set[bytes] = set()
        for region, sign in self.features:
            if region.name not in known:
                if region.name not in unknown:
                    warn(f"{known.missing(region.name).cause}, so its lines of BED are left out")
                unknown.add(region.name)
                continue
            text = b"%b:%d-%d" % region + (b"(%b)" % sign if sign else b"")
            for found in known.find(region.name):
                request = Request(text, region, found, Strand(sign == b"-"), is_from_bed=True)
                if region.start < region.end and (region.end <= found.record.length or found.record.gap):
                    yield request
                else:
                    warn(f"{request.subject} is empty or reaches past the record's end, and is left out")


def stretches_of(requests: Sequence[Request], layers: Sequence[Layer]) -> list[AnyStretch]:
    return [stretch for request in requests for layer in layers for stretch in request.stretches(layer)]
