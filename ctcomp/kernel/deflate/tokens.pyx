"""Holds a stretch of deflate data. See tokens.pxd."""

from libc.stdint cimport int64_t, uint8_t, uint32_t

from libc.string cimport memset

from ctcomp.kernel.long_copies.buffer cimport Buffer

import numpy as np


cdef class Stretch:
    def __init__(self, history, content=b"", int64_t room=0):
        """With room for so much more content."""
        self.history, self.stop = len(history), len(history) + len(content)
        self.text = np.empty(self.stop + room + SPARE, np.uint8)
        self.text[:self.history] = np.frombuffer(history, np.uint8)
        self.text[self.history:self.stop] = np.frombuffer(content, np.uint8)
        self.text[self.stop:self.stop + SPARE] = 0
        self.token_array, self.block_buffer = np.empty(len(content) + room + 1, np.uint32), Buffer()
        cdef uint8_t[::1] text = self.text
        cdef uint32_t[::1] tokens = self.token_array
        self.bytes, self.tokens = &text[0], &tokens[0]

    def __reduce__(self):
        blocks = self.block_buffer.array(np.uint8)
        return (
            Stretch, (self.text[:self.history], self.content), (self.token_array[:self.token_count], blocks)
        )

    def __setstate__(self, state):
        tokens, blocks = state
        self.token_count = len(tokens)
        self.token_array[:len(tokens)] = tokens
        for block in blocks.reshape(-1, sizeof(Block)):
            np.asarray(<uint8_t[:sizeof(Block)]><uint8_t*>self.add_block())[:] = block

    @property
    def content(self):
        return self.text[self.history:self.stop]

    def habits(self):
        """The most tokens in a block, and the farthest distance. They hint at the writer's settings."""
        most = max([self.block(number).count for number in range(self.block_count())], default=0)
        return most, int(self.token_array[:self.token_count].astype(np.uint16).max(initial=0))

    cdef Block* add_block(self) except NULL nogil:
        return <Block*>memset(self.block_buffer.extend(sizeof(Block)), 0, sizeof(Block))

    cdef Block* block(self, int64_t number) noexcept nogil:
        return <Block*>self.block_buffer.data + number

    cdef int64_t block_count(self) noexcept nogil:
        return self.block_buffer.size // sizeof(Block)
