import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.reads.columns import ColumnReader, ColumnWriter

_Bytes = NDArray[np.uint8]
_Plane = NDArray[np.uint64]
_Longs = NDArray[np.int64]

RARITIES: int
SITE_CLASS_BITS: int
SITE_PLACE_SHIFT: int

def well_read_changes(rows: _Longs, contigs: _Plane, bases: _Plane, grades: _Plane) -> _Longs: ...
def add_depths(depths: NDArray[np.uint32], rows: _Longs) -> None: ...
def first_of_pages(sites: _Longs, size: int) -> _Longs: ...

class Alleles:
    def __init__(self, sites: _Longs, pages: _Longs) -> None: ...
    def write(self, writer: ColumnWriter, rows: _Longs, marked: _Bytes, bases: _Bytes) -> None: ...
    def read(self, reader: ColumnReader, rows: _Longs, marked: _Bytes) -> None: ...
