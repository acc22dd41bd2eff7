"""A recipe's instructions, from which its content gives a stretch of gzip data. Any worker may run this."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from itertools import pairwise

import numpy as np

from ctcomp.codecs.range_coding import WORD
from ctcomp.codecs.step_encoders import Steps, chosen_encoder
from ctcomp.container.recipes import LONGEST_PACKED, Recipe
from ctcomp.container.wire import Source, counted, numbers
from ctcomp.errors import DamagedError, needs_newer
from ctcomp.kernel.deflate.corrections import Corrections
from ctcomp.kernel.deflate.deflate import deflate
from ctcomp.kernel.deflate.tokens import Stretch
from ctcomp.progress import Progress, scaled
from ctcomp.transforms.gzip.parsing import LONGEST_HEADER, TRAILER, Member, Parsed, trailer_for
from ctcomp.transforms.gzip.writers import candidates, writers

VERBATIM = 0  # in place of a carry
MOST_MEMBERS = 4097
BGZF_SIZE = slice(16, 18)  # in a header: the member's size, less 1
FEW_SLIPS, MANY_SLIPS = 8, 1000  # wrong guesses: for the writer itself; to find the one that comes nearest


class Form(IntEnum):
    """Of a header or a trailer."""

    GIVEN = 0
    USUAL = 1  # the header before it; the content's checksum and size
    SIZED = 2  # the header before it, with this member's size as BGZF has it


def recipe_for(parsed: Parsed, progress: Progress) -> Recipe:
    """It is tried out. What would not come back is kept as it is."""
    stretch, packed = parsed.stretch, parsed.packed
    recipe = Recipe(len(stretch.content), len(packed), zlib.crc32(packed), b"", is_faulty=parsed.is_faulty)
    if parsed.members:
        made = recipe._replace(instructions=_instructions(parsed, scaled(progress, 0)))
        with suppress(DamagedError):
            if rebuild(made, stretch.text[: stretch.history].tobytes(), stretch.content.tobytes()) == packed:
                return made
    return recipe._replace(instructions=numbers([VERBATIM]) + packed)


def _instructions(parsed: Parsed, progress: Progress) -> bytes:
    stretch, encoder = parsed.stretch, chosen_encoder()()
    writer, steps = _nearest_writer(stretch, progress)
    encoder.encode(steps)
    fields, last = [numbers([parsed.carry, stretch.history, writer, len(parsed.members)])], b""
    for member, (body, content) in zip(parsed.members, _bodies(stretch, parsed.carry), strict=False):
        headers = {_sized(last, body): Form.SIZED, last: Form.USUAL}
        header = headers.get(member.header, Form.GIVEN)
        trailer = Form.USUAL if member.trailer == _trailer(content) else Form.GIVEN
        given = [part for part, form in zip(member, (header, trailer), strict=True) if form is Form.GIVEN]
        fields += [numbers([2 * header + trailer]), *map(counted, given)]
        last = member.header
    return b"".join(fields) + encoder.finish().astype(WORD).tobytes()


def _nearest_writer(stretch: Stretch, progress: Progress) -> tuple[int, Steps]:
    """A race, in which each stops at its last allowed slip. So most take next to no time."""
    reached = dict.fromkeys(candidates(*stretch.habits()), 0.0)
    for slips in FEW_SLIPS, MANY_SLIPS, None:
        for writer in sorted(reached, key=reached.__getitem__, reverse=True):
            progress(0)
            reached[writer], steps = Corrections(stretch, writers()[writer]).encode(slips)
            if steps is not None:
                return writer, steps
    raise AssertionError("with no limit, the first comes through")


def rebuild(recipe: Recipe, history: bytes, content: bytes) -> bytes:
    """`history` is the content before it."""
    source = Source(recipe.instructions)
    carry = source.number()
    parts = [source.read(LONGEST_PACKED)] if carry == VERBATIM else _parts(source, carry, history, content)
    packed = b"".join(parts)
    if (len(packed), zlib.crc32(packed)) != (recipe.packed_size, recipe.checksum):
        raise DamagedError("what it rebuilds has the wrong checksum")
    return packed


def _parts(source: Source, carry: int, history: bytes, content: bytes) -> Iterator[bytes]:
    reach, writer, count = source.number(), source.number(), source.number()
    if carry > 0xFF or reach > len(history) or count > MOST_MEMBERS:
        raise DamagedError("it is malformed")
    if writer >= len(writers()):
        raise needs_newer(f"writer {writer} of gzip")
    members = [_read_member(source) for _ in range(count)]
    words, stretch = source.read(LONGEST_PACKED), Stretch(history[len(history) - reach :], content)
    Corrections(stretch, writers()[writer]).decode(np.frombuffer(words, WORD, len(words) // WORD.itemsize))
    header, size = b"", 0
    for (head, tail, given), (body, own) in zip(members, _bodies(stretch, carry), strict=False):
        header = {Form.GIVEN: given.header, Form.USUAL: header}.get(head, _sized(header, body))
        if (size := size + len(header)) > LONGEST_PACKED:
            raise DamagedError("it is malformed")
        yield from (header, body, given.trailer if tail == Form.GIVEN else _trailer(own))


def _read_member(source: Source) -> tuple[Form, int, Member]:
    head, tail = divmod(source.number(), 2)
    if head > max(Form):
        raise DamagedError("it is malformed")
    header = source.counted(LONGEST_HEADER) if head == Form.GIVEN else b""
    return Form(head), tail, Member(header, source.counted(TRAILER.size) if tail == Form.GIVEN else b"")


def _bodies(stretch: Stretch, carry: int) -> Iterator[tuple[bytes, memoryview]]:
    """The deflate data and the content of each member, and then whatever is left."""
    data, ends = deflate(stretch, carry)
    for (start, first), (stop, last) in pairwise([[0, 0], *ends, [len(data), len(stretch.content)]]):
        yield data[start:stop].tobytes(), stretch.content[first:last].data


def _trailer(content: memoryview) -> bytes:
    return trailer_for(zlib.crc32(content), len(content))


def _sized(header: bytes, body: bytes) -> bytes:
    size = (len(header) + len(body) + TRAILER.size - 1) % (1 << 16)
    return header[: BGZF_SIZE.start] + size.to_bytes(2, "little") + header[BGZF_SIZE.stop :]
