"""Long copies as docs/format.md gives them, a letter at a time: the oracle for the kernel."""

from bisect import bisect_right

PAGE = 1024
BASES = b"ACGT"


class Refused(Exception):
    pass


def require(condition):
    if not condition:
        raise Refused


class Numbers:
    def __init__(self, serialised):
        self.rest = bytearray(serialised)[::-1]

    def __bool__(self):
        return bool(self.rest)

    def take(self):
        value = 0
        for _ in range(6):
            require(self.rest)
            byte = self.rest.pop()
            value = value << 7 | byte & 0x7F
            if byte < 0x80:
                return value
        raise Refused

    def take_shift(self):
        number = self.take()
        return -(number + 1) // 2 if number % 2 else number // 2


def source_of(diagonal, place):
    return place + diagonal if diagonal < 0 else diagonal - place


def read_copies(serialised, block_start, count, starts):
    numbers, recent, copies, place = Numbers(serialised), [0] * 32, [], block_start
    records = [block_start + start for start in sorted({0, count, *starts})]
    while numbers:
        lead = numbers.take()
        ending, starting, form = lead // 12, lead // 4 % 3, lead % 4
        require(ending < 2 and place < records[-1])
        start = records[bisect_right(records, place)] if starting == 2 else place
        start += numbers.take() if starting == 1 else 0
        require(start < records[-1])
        own, first = bisect_right(records, start) - 1, numbers.take()
        if form == 0:
            require(first < len(recent))
            diagonal = recent[first] + numbers.take_shift()
        elif form == 1:
            require(first <= own)
            diagonal = records[own - first] - records[own] + numbers.take_shift()
        else:
            diagonal = first + start if form == 3 else min(first - start, 0)
        del recent[first if form == 0 else -1]
        recent.insert(0, diagonal)
        place = records[own + 1] if ending else start + 1 + numbers.take()
        require(place <= records[-1] and not -32 < diagonal <= 0)
        require(
            all(
                0 <= source_of(diagonal, end) < start or diagonal < 0 <= end + diagonal
                for end in (start, place - 1)
            )
        )
        copies.append([start, place, diagonal])
    return copies


class Changes:
    def __init__(self, serialised):
        self.numbers = Numbers(serialised)
        self.next()

    def next(self):
        self.left, self.what = divmod(self.numbers.take(), 3) if self.numbers else (None, None)

    def here(self):
        """Pass one place of its kind. Returns the entry's value if that is its place."""
        if self.left != 0:
            self.left = self.left and self.left - 1
            return None
        what = self.what
        self.next()
        return what


class Edges(Changes):
    letter = ord("N")

    def next(self):
        self.left = self.what = self.only_inherited = None
        if self.numbers:
            self.only_inherited, turn = divmod(self.numbers.take(), 3)
            self.left = self.numbers.take()
            self.letter = self.numbers.take() if turn == 2 else self.letter
            require(self.only_inherited < 2 and 0 < self.letter < 256 and self.letter not in BASES)
            self.what = self.letter if turn else 0


class Window:
    def __init__(self, reference=b""):
        self.text = list(reference) + [0] * (-len(reference) % PAGE)
        self.sites, self.edges = [0] * len(self.text), [0] * len(self.text)

    def drop(self, stretches):
        for start, stop in reversed(stretches):
            for plane in self.text, self.sites, self.edges:
                del plane[start:stop]

    def expand(self, copies, differences, novel):
        block_start, novel = len(self.text), list(novel)
        count = len(novel) + sum(stop - start for start, stop, _ in copies)
        for plane in self.text, self.sites, self.edges:
            plane += [0] * (count + -count % PAGE)
        changes, site_changes, edges = Changes(differences[0]), Changes(differences[1]), Edges(differences[2])
        letters, kind = bytearray(), 0
        for start, stop, diagonal in [*copies, (block_start + count, 0, 0)]:
            between = start - block_start - len(letters)
            self.add_novel(block_start + len(letters), novel[:between])
            letters += bytes(novel[:between])
            del novel[:between]
            for place in range(start, stop):
                self.copy_base(place, diagonal, changes, site_changes, block_start)
                inherited = self.edges[source_of(diagonal, place) + (diagonal > 0)]
                if (inherited or not edges.only_inherited) and (new_kind := edges.here()) is not None:
                    kind, self.edges[place] = new_kind, 1
                letters.append(kind or BASES[self.text[place]])
        require(changes.left is site_changes.left is edges.left is None)
        return bytes(letters)

    def add_novel(self, start, letters):
        kind = 0
        for place, letter in enumerate(letters, start):
            self.text[place] = max(BASES.find(letter), 0)
            before, kind = kind, 0 if letter in BASES else letter
            self.edges[place] = int(kind != before)

    def copy_base(self, place, diagonal, changes, site_changes, block_start):
        source = source_of(diagonal, place)
        site, flip = self.sites[source], 0
        if (what := changes.here()) is not None:
            flip = what + 1
        if site and (turn := site_changes.here()) is not None:
            flip |= (site - 1 + turn) % 3 + 1
        self.text[place] = self.text[source] ^ 3 * (diagonal > 0) ^ flip
        self.sites[place] = flip or site
        if flip and source >= block_start:
            self.sites[source] = flip
