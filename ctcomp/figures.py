"""What the plots share. Needs matplotlib."""

import warnings
from io import BytesIO

from matplotlib.figure import Figure

BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"  # distinct to colour-blind readers too


def render(figure: Figure, image_format: str) -> bytes:
    image = BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name may be in any script
        figure.savefig(image, format=image_format, dpi=110)
    return image.getvalue()
