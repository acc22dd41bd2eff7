"""What damage has cost, in words."""

from collections.abc import Iterator

from ctcomp.access.salvage.losses import Losses


def lost_rows(losses: Losses) -> Iterator[tuple[str, str]]:
    yield from (("lost", name) for name in losses.lost)
    yield from (("lost", f"reads {_range(*reads)}") for reads in losses.lost_reads)
    yield from (("lost", f"bytes {_bytes(*stretch)} of the content") for stretch in losses.lost_bytes)
    if not (losses.is_complete or losses.lost_reads or losses.lost_bytes):
        yield "lost", "what the damaged bytes held, whose names are not known"
    yield from (("unpacked", f"{name}, since only its content is left") for name in losses.unpacked)


def report(name: str, losses: Losses) -> str:
    rows = [
        ("damaged", f"bytes {_bytes(*one)}" if one[0] != one[1] else f"cut at byte {one[0]:,}")
        for one in losses.damaged_bytes
    ]
    rows += list(lost_rows(losses)) or [("lost", "nothing")]
    rows += [("sound", member) for member in losses.sound]
    rows += [("sound", f"reads {_range(*reads)}") for reads in losses.sound_reads]
    way_out = (
        "`ctcomp repair` can mend it"
        if losses.repairable
        else "none; `ctcomp decompress --keep-going` writes what is sound"
    )
    return "\n".join([name, *(f"  {key:<10}{value}" for key, value in [*rows, ("repair", way_out)])])


def _range(first: int, last: int | None) -> str:
    return f"from {first:,} on" if last is None else f"{first:,}-{last:,}"


def _bytes(start: int, stop: int | None) -> str:
    return _range(start, None if stop is None else stop - 1)
