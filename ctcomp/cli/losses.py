"""What damage has cost, in words."""

from collections.abc import Iterator

from ctcomp.access.salvage.losses import Losses


def lost_rows(losses: Losses) -> Iterator[tuple[str, str]]:
    lost = [*losses.lost]
    for first, last in losses.lost_reads:
        lost.append(f"reads {_range(first, last)}{_but_for(last, losses.unnumbered_reads, 'numbers')}")
    for start, stop in losses.lost_bytes:
        lost.append(
            f"bytes {_bytes(start, stop)} of the content{_but_for(stop, losses.unplaced_bytes, 'places')}"
        )
    lost += (f"all or part of record {name}" for name in losses.lost_records)
    if not losses.is_complete:
        lost.append(
            f"{'whatever else' if lost else 'what'} the damaged bytes held, whose names are not known"
        )
    yield from (("lost", what) for what in lost)
    yield from (("unpacked", f"{name}, since only its content is left") for name in losses.unpacked)


def report(name: str, losses: Losses) -> str:
    rows = [
        ("damaged", f"bytes {_bytes(*one)}" if one[0] != one[1] else f"cut at byte {one[0]:,}")
        for one in losses.damaged_bytes
    ]
    lost = list(lost_rows(losses))
    rows += lost or [("lost", "nothing")]
    rows += [("sound", member) for member in losses.sound]
    rows += [("sound", f"reads {_range(*reads)}") for reads in losses.sound_reads]
    if losses.unnumbered_reads:
        rows.append(("sound", f"reads whose numbers are not known: {losses.unnumbered_reads:,}"))
    way_out = (
        "`ctcomp repair` can mend it"
        if losses.repairable
        else f"none; `ctcomp decompress --keep-going` writes {'what is sound' if lost else 'all of it'}"
    )
    return "\n".join([name, *(f"  {key:<10}{value}" for key, value in [*rows, ("repair", way_out)])])


def _but_for(end: int | None, sound: int, unknown: str) -> str:
    return f", but for {sound:,} whose {unknown} are not known" if end is None and sound else ""


def _range(first: int, last: int | None) -> str:
    return f"from {first:,} on" if last is None else f"{first:,}-{last:,}"


def _bytes(start: int, stop: int | None) -> str:
    return _range(start, None if stop is None else stop - 1)
