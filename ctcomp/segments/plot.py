"""A picture of records' intervals over their local GC share and bits per symbol. Needs matplotlib."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ctcomp.display import printable
from ctcomp.figures import BLUE, ORANGE, render
from ctcomp.segments.change_patterns import Floats, Profile, Record

MOST_RECORDS = 6
MOST_POINTS = 600  # more windows than this are merged, or their noise would hide the intervals
MOST_MARKED_CHANGES = 60
LOCAL_COLOUR, GC_COLOUR, BITS_COLOUR = "#b4b4b4", BLUE, ORANGE
WIDTH, PANEL_HEIGHT = 11, 2.1  # inches


def plot_segments(records: Sequence[Record], image_format: str) -> bytes:
    """Draw the longest few records, in their own order."""
    drawable = [record for record in records if record.intervals]
    longest = sorted(range(len(drawable)), key=lambda i: -drawable[i].length)[:MOST_RECORDS]
    shown = [drawable[i] for i in sorted(longest)]
    panel_counts = [1 if record.windows.gc_bases is None else 2 for record in shown]

    figure = Figure(figsize=(WIDTH, 0.6 + PANEL_HEIGHT * sum(panel_counts)), layout="constrained")
    if shown:
        panels = iter(figure.subplots(sum(panel_counts), squeeze=False)[:, 0])
        for record, count in zip(shown, panel_counts, strict=True):
            _draw_record(record, [next(panels) for _ in range(count)])
    if len(shown) < len(drawable):
        figure.suptitle(f"The {len(shown)} longest of {len(drawable):,} records")
    elif not shown:
        figure.suptitle("No symbols to segment")
    return render(figure, image_format)


def _draw_record(record: Record, panels: list[Axes]) -> None:
    windows, intervals = record.windows, record.intervals
    if windows.gc_bases is not None:
        _draw_track(panels[0], record, windows.gc_bases, [i.gc or 0 for i in intervals], GC_COLOUR)
        panels[0].set_ylabel("GC share")
    _draw_track(panels[-1], record, windows.bits, [i.bits_per_symbol for i in intervals], BITS_COLOUR)
    panels[-1].set(xlabel="position", ylabel=f"bits per {'symbol' if windows.gc_bases is None else 'base'}")
    count = f"{len(intervals):,} interval{'s' * (len(intervals) > 1)}"
    panels[0].set_title(f"{printable(record.name)}: {count}", loc="left", parse_math=False)


def _draw_track(axes: Axes, record: Record, totals: Floats, levels: list[float], colour: str) -> None:
    middles, local = _local_means(record.windows, totals)
    axes.plot(middles, local, color=LOCAL_COLOUR, linewidth=0.8, label="local")
    edges = [0, *record.change_points, record.length]
    axes.plot(edges, [*levels, levels[-1]], drawstyle="steps-post", color=colour, label="interval")
    if len(record.change_points) <= MOST_MARKED_CHANGES:
        for change in record.change_points:
            axes.axvline(change, color="black", linewidth=0.5, linestyle=":")
    axes.set_xlim(0, record.length)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def _local_means(windows: Profile, totals: Floats) -> tuple[Floats, Floats]:
    """The middles of at most MOST_POINTS stretches and their means.

    A stretch with few symbols, at the end or beside a gap, would be a spike of noise. It gets NaN.
    """
    firsts = np.arange(0, len(totals), -(-len(totals) // MOST_POINTS))
    edges = np.append(windows.edges[firsts], windows.edges[-1])
    symbols = np.add.reduceat(windows.symbols, firsts)
    means = np.add.reduceat(totals, firsts) / np.where(2 * symbols >= symbols.max(), symbols, np.nan)
    return (edges[:-1] + edges[1:]) / 2, means
