"""The command's input and output files."""

from ctcomp.cli.files.inputs import STANDARD, Input, is_folder, open_input, read_list, remove_inputs
from ctcomp.cli.files.outputs import Output, open_output, open_outputs, status_of

__all__ = [
    "STANDARD",
    "Input",
    "Output",
    "is_folder",
    "open_input",
    "open_output",
    "open_outputs",
    "read_list",
    "remove_inputs",
    "status_of",
]
