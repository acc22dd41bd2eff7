"""A picture of each tool's size against its time, each way. Needs matplotlib."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter
from matplotlib.transforms import Bbox

from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.table import BARE_BASES_MARK, BARE_BASES_NOTE, label, title
from ctcomp.figures import BLUE, GREEN, ORANGE, render

WIDTH, PANEL_HEIGHT = 11, 4.2  # inches
DOT_RADIUS = 4  # pixels that a label keeps clear of
# Where a label may stand, in points from its dot, best first.
PLACES = [(side * 6, rise) for rise in (0, 7, -7, 14, -14, 21, -21) for side in (1, -1)]


def plot_comparisons(comparisons: Sequence[Comparison], image_format: str) -> bytes:
    figure = Figure(figsize=(WIDTH, 0.3 + PANEL_HEIGHT * len(comparisons)), layout="constrained")
    panels = figure.subplots(len(comparisons), 2, sharey="row", squeeze=False)
    labels = []
    for comparison, pair in zip(comparisons, panels, strict=True):
        pair[0].set_title(title(comparison), loc="left", parse_math=False, fontsize="medium")
        pair[0].set_ylabel(f"bits per {comparison.unit}")
        for axes, way in zip(pair, ["compress", "decompress"], strict=True):
            labels.append(_draw(axes, comparison.results, way))
    if any(result.bare_bases for comparison in comparisons for result in comparison.results):
        figure.supxlabel(f"{BARE_BASES_MARK} {BARE_BASES_NOTE}", fontsize="small")
    render(figure, "raw")  # labels can be kept apart only once the layout is known
    for axes, texts in zip(panels.flat, labels, strict=True):
        _spread(axes, texts)
    return render(figure, image_format)


def _draw(axes: Axes, results: Sequence[Result], way: str) -> list[Annotation]:
    labels = []
    ours: list[tuple[float, float]] = []
    for result in results:
        seconds, bits, exact = getattr(result, f"{way}_seconds"), result.bits_per_unit, result.status == "ok"
        if seconds is None or bits is None or result.status == "failed":
            continue
        colour = ORANGE if result.is_ours else GREEN if result.bare_bases else BLUE
        axes.plot(seconds, bits, "o" if exact else "x", color=colour)
        # Our levels lie close together on one line, so it is named once.
        text = label(result).removeprefix("ctcomp " if ours else "") + ("" if exact else " (differs)")
        labels.append(axes.annotate(text, (seconds, bits), (0, 0), textcoords="offset points", color=colour))
        labels[-1].set(fontsize="small", verticalalignment="center", in_layout=False)
        ours += [(seconds, bits)] * result.is_ours
    if ours:
        axes.plot(*zip(*ours, strict=True), color=ORANGE, linewidth=0.8, alpha=0.4)
    axes.set(xscale="log" if labels else "linear", xlabel=f"seconds to {way}, on one thread")
    axes.margins(0.15, 0.1)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(linewidth=0.3, alpha=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    return labels


def _spread(axes: Axes, labels: list[Annotation]) -> None:
    """Moves each label to the first place that covers the fewest dots, earlier labels and edges."""
    dots = [axes.transData.transform(text.xy) for text in labels]
    taken = [Bbox([dot - DOT_RADIUS, dot + DOT_RADIUS]) for dot in dots]
    taken += [Bbox([(edge, axes.bbox.y0), (edge + 1, axes.bbox.y1)]) for edge in axes.bbox.intervalx]
    for text in labels:
        overlaps = [_move(text, place).count_overlaps(taken) for place in PLACES]
        taken.append(_move(text, PLACES[overlaps.index(min(overlaps))]))


def _move(text: Annotation, place: tuple[int, int]) -> Bbox:
    text.set(position=place, horizontalalignment="left" if place[0] > 0 else "right")
    return text.get_window_extent()
