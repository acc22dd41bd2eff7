"""The archive header: all that a decoder needs to replay the predictor."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from typing import Any, NamedTuple, TypeVar

from ctcomp.container.wire import CHECKSUM, Source, counted, number, numbers
from ctcomp.display import human_size
from ctcomp.errors import DamagedError, NotAnArchiveError, ParameterError, blame, needs_newer
from ctcomp.settings.byte_config import ByteConfig
from ctcomp.settings.dna_config import DnaConfig
from ctcomp.settings.model_config import ModelConfig
from ctcomp.settings.parameters import MODELS, Settings

MAGIC = b"\x89CTC"
VERSION = 2
LARGEST_HEADER = 4 << 20
LONGEST_REFERENCE = 16 << 30
LONGEST_REFERENCE_NAME = 60
REFERENCE_TAG, WINDOW_TAG, MATES_TAG, FILES_TAG, PARITY_TAG = 1, 2, 3, 4, 5
FIRST_OPTIONAL_TAG = 64  # from here on, fields that a decoder may pass over
MOST_EXTRAS = 256
MOST_MATES = 8
PARITY_UNIT, MOST_PARITY = 10_000, 5000
DIGEST_SIZE = 16
LONGEST_FILE_NAME = 255
NANOSECONDS, LATEST_TIME = 10**9, 1 << 33  # seconds either side of 1970
SHIFTS = 64
DOUBLE = struct.Struct(">d")

AnyConfig = TypeVar("AnyConfig", bound=ModelConfig)


@dataclass(frozen=True)
class ReferenceLabel:
    name: bytes  # of its first record
    length: int  # in bases
    digest: bytes  # of its bases


class StoredFile(NamedTuple):
    name: bytes  # without its folder
    mode: int
    time: int  # of its last change, in nanoseconds


@dataclass(frozen=True)
class ArchiveHeader:
    settings: Settings
    reference: ReferenceLabel | None = None
    mates: int = 1  # the files whose records its text has, by turns
    version: int = VERSION
    files: tuple[StoredFile, ...] = ()  # one for each mate, if they are kept
    parity: int = 0  # for each PARITY_UNIT of its bytes

    @property
    def reference_length(self) -> int:
        return self.reference.length if self.reference else 0


class Envelope(NamedTuple):
    """What an archive of any version starts with."""

    version: int
    fields: bytes

    @property
    def checksum(self) -> int:
        return zlib.crc32(self._checked())

    def to_bytes(self) -> bytes:
        return self._checked() + CHECKSUM.pack(self.checksum)

    def _checked(self) -> bytes:
        return MAGIC + number(self.version) + counted(self.fields)


def envelope_for(header: ArchiveHeader) -> Envelope:
    settings, label = header.settings, header.reference
    g, beta = settings.g, settings.beta
    pieces = [
        number(MODELS.index(settings.model)),
        number(settings.depth),
        _real(settings.alpha),
        _table((g,)) if isinstance(g, tuple) else number(0) + _real(g),
        _table(beta) if isinstance(beta, tuple) else number(0) + _real(beta),
        number(settings.hypotheses),
        _round_number(settings.block_size),
        _config(settings.dna_config),
        _config(settings.byte_config),
    ]
    if label:
        pieces += [number(REFERENCE_TAG), counted(number(label.length) + label.digest + label.name)]
    if settings.window is not None:
        pieces += [number(WINDOW_TAG), counted(_round_number(settings.window))]
    if header.mates > 1:
        pieces += [number(MATES_TAG), counted(number(header.mates))]
    if header.files:
        pieces += [number(FILES_TAG), counted(b"".join(map(_file, header.files)))]
    if header.parity:
        pieces += [number(PARITY_TAG), counted(number(header.parity))]
    if sum(map(len, pieces)) > LARGEST_HEADER:
        raise ParameterError(f"the tables of g and beta must fit a header of {human_size(LARGEST_HEADER)}")
    return Envelope(VERSION, b"".join(pieces))


def _file(file: StoredFile) -> bytes:
    seconds, fraction = divmod(file.time, NANOSECONDS)
    seconds = min(max(seconds, -LATEST_TIME), LATEST_TIME) + LATEST_TIME
    return counted(file.name) + numbers([file.mode, seconds, fraction])


def _round_number(value: int) -> bytes:
    shift = (value & -value).bit_length() - 1 if value else 0
    return number((value >> shift) * SHIFTS + shift)


def _real(value: float) -> bytes:
    return counted(DOUBLE.pack(value).rstrip(b"\0"))


def _table(rows: tuple[tuple[float, ...], ...]) -> bytes:
    return number(len(rows)) + number(len(rows[0])) + b"".join(DOUBLE.pack(x) for row in rows for x in row)


def _config(config: ModelConfig) -> bytes:
    values = list(astuple(config))
    while values and not values[-1]:  # so a field that is added later changes no header that leaves it off
        values.pop()
    return numbers([len(values), *values])


def starts_as_archive(source: Source) -> bool:
    return source.peek(len(MAGIC)) == MAGIC


def may_start_archive(source: Source) -> bool:
    """Whether it would, but for a cut, a flipped bit or a zeroed sector."""
    start = source.peek(len(MAGIC))
    flipped = sum((byte ^ expected).bit_count() for byte, expected in zip(start, MAGIC, strict=False))
    return flipped <= 1 or not any(start)


def read_envelope(source: Source) -> Envelope:
    if source.at_end():
        raise NotAnArchiveError("not a ctcomp archive: it is empty")
    if not MAGIC.startswith(source.peek(len(MAGIC))):
        raise NotAnArchiveError("not a ctcomp archive")
    with blame("the header"):
        source.take(len(MAGIC))
        envelope = Envelope(source.number(), source.counted(LARGEST_HEADER))
        if source.checksum() != envelope.checksum:
            raise DamagedError("checksum differs")
    return envelope


def parse_header(data: bytes) -> ArchiveHeader:
    source = Source(data)
    model, block_size = read_model(source), _read_round_number(source)
    dna_config, byte_config = read_config(source, DnaConfig), read_config(source, ByteConfig)
    label, window, mates, files, parity = None, None, 1, tuple[StoredFile, ...](), 0
    for tag, value in read_extras(source):
        if tag == REFERENCE_TAG:
            label = read_label(value)
        elif tag == WINDOW_TAG:
            window = _read_round_number(value)
        elif tag == MATES_TAG:
            mates = value.number()
        elif tag == PARITY_TAG:
            parity = value.number()
        elif tag == FILES_TAG:
            files = tuple(_read_file(value) for _ in range(min(mates, MOST_MATES)))
        else:
            raise needs_newer(f"header field {tag}")
    if not 0 < mates <= MOST_MATES:
        raise needs_newer(f"{mates} mates")
    settings = Settings(
        **model, block_size=block_size, dna_config=dna_config, byte_config=byte_config, window=window
    )
    if files and len({file.name for file in files}) != mates:
        raise DamagedError("the names of its files do not fit")
    if parity > MOST_PARITY:
        raise DamagedError("its parity is past the limit")
    return ArchiveHeader(settings, label, mates, files=files, parity=parity)


def _read_file(source: Source) -> StoredFile:
    name, mode, seconds, fraction = source.counted(LONGEST_FILE_NAME), *(source.number() for _ in range(3))
    if name in (b"", b".", b"..") or b"/" in name or b"\0" in name:
        raise DamagedError("a file's name is no base name")
    if mode > 0o777 or seconds > 2 * LATEST_TIME or fraction >= NANOSECONDS:
        raise DamagedError("a file's mode or time is out of range")
    return StoredFile(name, mode, (seconds - LATEST_TIME) * NANOSECONDS + fraction)


def read_model(source: Source) -> dict[str, Any]:
    """The settings up to the block size."""
    model = source.number()
    if model >= len(MODELS):
        raise needs_newer(f"model {model}")
    depth, alpha, g, beta = source.number(), _read_real(source), _read_reals(source), _read_reals(source)
    if isinstance(g, tuple) and len(g) > 1:
        raise DamagedError("g has more than one row")
    prior = {"depth": depth, "alpha": alpha, "g": g[0] if isinstance(g, tuple) else g, "beta": beta}
    return {"model": MODELS[model], **prior, "hypotheses": source.number()}


def read_extras(source: Source) -> Iterator[tuple[int, Source]]:
    """The tags and values that may not be passed over. Each value must be read to its end."""
    seen = set()
    for _ in range(MOST_EXTRAS):
        if source.at_end():
            return
        tag, value = source.number(), Source(source.counted(LARGEST_HEADER))
        if tag < FIRST_OPTIONAL_TAG:
            yield tag, value
            if tag in seen or not value.at_end():
                raise DamagedError(f"field {tag} is malformed")
            seen.add(tag)
    if not source.at_end():
        raise DamagedError("it has too many fields")


def read_label(value: Source) -> ReferenceLabel:
    length, digest, name = value.number(), value.take(DIGEST_SIZE), value.read()
    if length > LONGEST_REFERENCE or len(name) > LONGEST_REFERENCE_NAME:
        raise DamagedError("the reference is past its limit")
    return ReferenceLabel(name, length, digest)


def _read_round_number(source: Source) -> int:
    odd, shift = divmod(source.number(), SHIFTS)
    return odd << shift


def _read_real(source: Source) -> float:
    return float(DOUBLE.unpack(source.counted(DOUBLE.size).ljust(DOUBLE.size, b"\0"))[0])


def _read_reals(source: Source) -> float | tuple[tuple[float, ...], ...]:
    rows = source.number()
    if not rows:
        return _read_real(source)
    columns = source.number()
    if rows > 1 and not columns:
        raise DamagedError("a table has no columns")
    values = source.take(rows * columns * DOUBLE.size)
    return tuple(struct.iter_unpack(f">{columns}d", values)) if columns else ((),)


def read_config(source: Source, config: type[AnyConfig]) -> AnyConfig:
    return config(*read_config_values(source, len(fields(config))))


def read_config_values(source: Source, known: int) -> list[int]:
    count = source.number()
    if count > known:
        raise needs_newer("a part of the model that this one lacks")
    return [source.number() for _ in range(count)] + [0] * (known - count)
