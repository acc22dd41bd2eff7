"""The --plot option of `segment` and `bench`."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from ctcomp.cli.messages import Failure
from ctcomp.cli.options import OutputPath

IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
OUT = OutputPath(readable=False, path_type=Path)


def load_plotter(path: Path, package: str, function: str) -> Callable[[Any], bytes]:
    """A function of a package's `plot`, set to draw in the path's format. matplotlib loads only now."""
    if path.suffix.lower() not in IMAGE_SUFFIXES:
        raise click.UsageError(f"the name for --plot must end in one of {', '.join(IMAGE_SUFFIXES)}")
    try:
        plotter = getattr(import_module(f"ctcomp.{package}.plot"), function)
    except ImportError:
        raise Failure("--plot needs matplotlib; in ctcomp's folder, pip install '.[plot]'") from None
    return partial(plotter, image_format=path.suffix[1:].lower())
