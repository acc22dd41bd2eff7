"""An archive's content on its way into one output, or into one for each mate."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import Protocol

from ctcomp.container.wire import Source
from ctcomp.jobs.buffering import WriteBehind
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reader import decode, decode_mates
from ctcomp.progress import Progress


class Sink(Protocol):
    def write(self, data: memoryview, /) -> object: ...
    def end(self) -> None: ...


def decompress_to(outputs: Sequence[Sink], source: Source, decoding: Decoding, progress: Progress) -> None:
    """With one output, mates come interleaved. Progress is in bytes of the archive."""
    if len(outputs) > 1:
        return _write_mates(outputs, source, decoding, progress)
    with closing(decode(source, decoding, progress)) as texts:
        for text in texts:
            outputs[0].write(text)
            del text  # or it would stay in memory while the next is decoded
    return None


def _write_mates(outputs: Sequence[Sink], source: Source, decoding: Decoding, progress: Progress) -> None:
    with ExitStack() as stack:
        writers = [stack.enter_context(closing(WriteBehind(output.write))) for output in outputs]
        for writer in writers:
            writer.write(memoryview(b""))  # opens a named pipe
        for pieces in stack.enter_context(closing(decode_mates(source, decoding, progress))):
            for writer, piece in zip(writers, pieces, strict=True):
                writer.write(piece.text)
        for writer, output in zip(writers, outputs, strict=True):
            writer.then(output.end)
        for writer in writers:
            writer.flush()
