"""The header: all that a decoder needs to replay the predictor."""

import struct
from dataclasses import astuple, dataclass, fields
from typing import TypeVar

from ctcomp.codecs.dna_model import LONGEST_DICTIONARY
from ctcomp.container.wire import Chain, Source, counted, number
from ctcomp.display import human_size
from ctcomp.errors import DamagedError, NotAnArchiveError, ParameterError, UnsupportedError
from ctcomp.settings.byte_config import ByteConfig
from ctcomp.settings.dna_config import DnaConfig
from ctcomp.settings.model_config import ModelConfig
from ctcomp.settings.parameters import MODELS, Settings

MAGIC = b"\x89CTC"
VERSION = 1
LARGEST_HEADER = 4 << 20
LONGEST_REFERENCE = 16 << 30
LONGEST_REFERENCE_NAME = 60
REFERENCE_TAG, WINDOW_TAG, PAIR_TAG = 1, 2, 3
FIRST_OPTIONAL_TAG = 64  # from here on, fields that a decoder may pass over
MOST_EXTRAS = 256
DIGEST_SIZE = 16
DOUBLE = struct.Struct(">d")

AnyConfig = TypeVar("AnyConfig", bound=ModelConfig)


@dataclass(frozen=True)
class ReferenceLabel:
    name: bytes  # of its first record
    length: int  # in bases
    digest: bytes  # of its bases


@dataclass(frozen=True)
class ArchiveHeader:
    settings: Settings
    reference: ReferenceLabel | None = None
    paired: bool = False  # its text is the records of two files, by turns

    @property
    def reference_length(self) -> int:
        return self.reference.length if self.reference else 0


def write_header(header: ArchiveHeader, chain: Chain) -> bytes:
    settings, label = header.settings, header.reference
    g, beta = settings.g, settings.beta
    body = [
        number(MODELS.index(settings.model)),
        number(settings.depth),
        _real(settings.alpha),
        _table((g,)) if isinstance(g, tuple) else number(0) + _real(g),
        _table(beta) if isinstance(beta, tuple) else number(0) + _real(beta),
        number(settings.hypotheses),
        number(settings.block_size),
        _shape(settings.dna_config),
        _shape(settings.byte_config),
    ]
    if settings.window is not None:  # first, or an older ctcomp would take a long reference for damage
        body += [number(WINDOW_TAG), counted(number(settings.window))]
    if header.paired:
        body += [number(PAIR_TAG), counted(b"")]
    if label:
        body += [number(REFERENCE_TAG), counted(number(label.length) + label.digest + label.name)]
    if sum(map(len, body)) > LARGEST_HEADER:
        raise ParameterError(f"the tables of g and beta must fit a header of {human_size(LARGEST_HEADER)}")
    return chain.seal(MAGIC + number(VERSION) + counted(b"".join(body)))


def _real(value: float) -> bytes:
    return counted(DOUBLE.pack(value).rstrip(b"\0"))


def _table(rows: tuple[tuple[float, ...], ...]) -> bytes:
    return number(len(rows)) + number(len(rows[0])) + b"".join(DOUBLE.pack(x) for row in rows for x in row)


def _shape(config: ModelConfig) -> bytes:
    values = list(astuple(config))
    while values and not values[-1]:  # so a part that is added later changes no header that leaves it off
        values.pop()
    return b"".join(map(number, [len(values), *values]))


def starts_as_archive(source: Source) -> bool:
    return source.peek(len(MAGIC)) == MAGIC


def read_header(source: Source, chain: Chain) -> ArchiveHeader:
    if source.at_end():
        raise NotAnArchiveError("not a ctcomp archive: it is empty")
    if not MAGIC.startswith(source.peek(len(MAGIC))):
        raise NotAnArchiveError("not a ctcomp archive")
    try:
        magic, version, body = source.take(len(MAGIC)), source.number(), source.counted(LARGEST_HEADER)
        chain.check(magic + number(version) + counted(body), source)
        if version != VERSION:
            raise needs_newer(f"format version {version}")
        return _parse(Source(body))
    except (DamagedError, ParameterError) as error:
        raise DamagedError(f"the header is damaged ({error})") from None


def needs_newer(feature: str) -> UnsupportedError:
    return UnsupportedError(f"the archive needs a newer ctcomp (it uses {feature})")


def _parse(body: Source) -> ArchiveHeader:
    model = body.number()
    if model >= len(MODELS):
        raise needs_newer(f"model {model}")
    depth, alpha, g, beta = body.number(), _read_real(body), _read_reals(body), _read_reals(body)
    hypotheses, block_size = body.number(), body.number()
    configs = _read_shape(body, DnaConfig), _read_shape(body, ByteConfig)
    label, window, paired = None, None, False
    for _ in range(MOST_EXTRAS):
        if body.at_end():
            break
        tag, value = body.number(), Source(body.counted(LARGEST_HEADER))
        if tag >= FIRST_OPTIONAL_TAG:
            continue
        if tag == WINDOW_TAG:
            repeated, window = window is not None, value.number()
            if repeated or not value.at_end():
                raise DamagedError("the window is malformed")
            continue
        if tag == PAIR_TAG:
            if paired or not value.at_end():
                raise DamagedError("the mark of a pair is malformed")
            paired = True
            continue
        if tag != REFERENCE_TAG:
            raise needs_newer(f"header field {tag}")
        length, digest, name = value.number(), value.take(DIGEST_SIZE), value.read()
        longest = LONGEST_DICTIONARY if window is None else LONGEST_REFERENCE
        if label or length > longest or len(name) > LONGEST_REFERENCE_NAME:
            raise DamagedError("the reference is past its limit")
        label = ReferenceLabel(name, length, digest)
    if not body.at_end():
        raise DamagedError("it has too many fields")
    if isinstance(g, tuple) and len(g) > 1:
        raise DamagedError("g has more than one row")
    one_row = g[0] if isinstance(g, tuple) else g
    settings = Settings(MODELS[model], depth, alpha, one_row, beta, hypotheses, block_size, *configs, window)
    return ArchiveHeader(settings, label, paired)


def _read_real(body: Source) -> float:
    return float(DOUBLE.unpack(body.counted(DOUBLE.size).ljust(DOUBLE.size, b"\0"))[0])


def _read_reals(body: Source) -> float | tuple[tuple[float, ...], ...]:
    rows = body.number()
    if not rows:
        return _read_real(body)
    columns = body.number()
    if rows > 1 and not columns:
        raise DamagedError("a table has no columns")
    values = body.take(rows * columns * DOUBLE.size)
    return tuple(struct.iter_unpack(f">{columns}d", values)) if columns else ((),)


def _read_shape(body: Source, kind: type[AnyConfig]) -> AnyConfig:
    count, known = body.number(), len(fields(kind))
    if count > known:
        raise needs_newer("a part of the model that this one lacks")
    return kind(*[body.number() for _ in range(count)], *[0] * (known - count))
