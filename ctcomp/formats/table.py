"""The formats by their ids, which stand in archives. A text goes to the first that recognises it."""

from ctcomp.formats.base import Format
from ctcomp.formats.fasta import Fasta
from ctcomp.formats.fastq import Fastq
from ctcomp.formats.plain import Plain, Ranked
from ctcomp.formats.textless import Contigs, Mixed, Recipes, Zeros

PLAIN, FASTA, FASTQ, MIXED, RANKED, ZEROS, CONTIGS, RECIPES = range(8)

FORMATS: dict[int, Format] = {
    FASTQ: Fastq(),
    FASTA: Fasta(),
    RANKED: Ranked(),
    PLAIN: Plain(),
    MIXED: Mixed(),
    ZEROS: Zeros(),
    CONTIGS: Contigs(),
    RECIPES: Recipes(),
}
