import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]
_Numbers = NDArray[np.uint32]

def record_starts(
    most_names: int, shapes: _Numbers, widths: _Numbers, counts: _Numbers, size: int, with_rows: bool = False
) -> tuple[_Numbers, int]: ...
def assemble(
    residues: _Bytes,
    names: _Bytes,
    notes: _Bytes,
    separators: _Bytes,
    separator_ends: _Numbers,
    shapes: _Numbers,
    widths: _Numbers,
    counts: _Numbers,
    size: int,
) -> _Bytes: ...
def assemble_reads(
    names: _Bytes,
    bases: _Bytes,
    qualities: _Bytes,
    notes: _Bytes,
    styles: _Numbers,
    wrappings: _Numbers,
    shapes: _Numbers,
    widths: _Numbers,
    size: int,
) -> _Bytes: ...
