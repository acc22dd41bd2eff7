"""The peers that are made for genomes, for collections and for reads, each as lossless as it can be."""

import re
from dataclasses import replace

from ctcomp.bench.inputs import FASTQ, Content, Specimen
from ctcomp.bench.tool import ORIGINAL, RESTORED, Tool, line, only, places

NAF_FLAGS = {Content.GENOME: "--dna", Content.PROTEIN: "--protein", **dict.fromkeys(FASTQ, "--dna")}
AGC_NARROWEST = 40  # letters in a line
SPRING_LONGEST = 511  # bases in a read, without -l
# By a read's name. All others are taken for Nanopore's.
COLORD_MODES = {rb"/\d+/ccs": "compress-pbhifi", rb"/\d+/\d+_\d+": "compress-pbraw"}


def _fit_naf(tool: Tool, specimen: Specimen) -> Tool:
    return replace(tool, compress=tool.compress.followed_by(NAF_FLAGS[specimen.content]))


def _jarvis3(level: int, on_request: bool = False) -> Tool:
    commands = line(f"JARVIS3 -l {level} in"), line("JARVIS3 -d in.jc")
    return Tool("JARVIS3", f"-l{level}", *commands, "in.jc", "in.jc.jd", True, on_request)


def _fit_mbgc(tool: Tool, specimen: Specimen) -> Tool:
    if specimen.files:
        return replace(tool, compress=tool.compress.followed_by("list", "archive"), apart=True)
    compress = tool.compress.followed_by("-i", ORIGINAL, "archive")
    return replace(tool, compress=compress, restored=f"{RESTORED}/{ORIGINAL}")


def _mbgc(setting: str) -> Tool:
    commands = line(f"mbgc c {setting} -t1 -I", True), line("mbgc d -t1 archive out", True)
    refusal = only([Content.GENOME], "DNA in FASTA")
    return Tool("MBGC", setting, *commands, refusal=refusal, fitting=_fit_mbgc)


def _refusal_of_agc(specimen: Specimen) -> str:
    is_collection = specimen.content is Content.GENOME and len(specimen.files) > 1
    return "" if is_collection else "reads only a folder of genomes"


def _fit_agc(tool: Tool, specimen: Specimen) -> Tool:
    """The first file is its reference. It does not keep the width of lines, and so is told."""
    width = max(specimen.widest_line, AGC_NARROWEST)
    compress = tool.compress.followed_by(places(specimen, ORIGINAL)[0])
    return replace(tool, compress=compress, decompress=tool.decompress.followed_by(f"-l{width}", "archive"))


def _agc(setting: str, flags: str, on_request: bool = False) -> Tool:
    commands = line(f"agc create {flags} -t 1 -i list -o archive", True), line("agc getcol -t 1 -o out", True)
    return Tool(
        "AGC",
        setting,
        *commands,
        on_request=on_request,
        apart=True,
        refusal=_refusal_of_agc,
        fitting=_fit_agc,
    )


def _fit_spring(tool: Tool, specimen: Specimen) -> Tool:
    inputs, outputs = (
        places(specimen, name) if specimen.is_pair else [name] for name in (ORIGINAL, RESTORED)
    )
    compress = tool.compress.followed_by(*["-l"] * (specimen.widest_line > SPRING_LONGEST), "-i", *inputs)
    decompress = tool.decompress.followed_by("-o", *outputs)
    return replace(tool, compress=compress, decompress=decompress, apart=specimen.is_pair)


def _fit_colord(tool: Tool, specimen: Specimen) -> Tool:
    with specimen.path.open("rb") as file:
        name = file.readline()
    mode = next((mode for mark, mode in COLORD_MODES.items() if re.search(mark, name)), "compress-ont")
    return replace(tool, compress=line(f"colord {mode} {tool.setting} -q org -t 1 in archive", True))


def _colord(priority: str) -> Tool:
    commands = line("colord"), line("colord decompress archive out", True)
    refusal = only([Content.LONG_READS], "long reads in FASTQ")
    return Tool("CoLoRd", f"-p {priority}", *commands, refusal=refusal, fitting=_fit_colord)


SPECIALISTS = [
    Tool(
        "NAF",
        "-22",
        line("ennaf -22 --temp-dir . -o archive in"),
        line("unnaf -o out archive"),
        refusal=only(NAF_FLAGS, "FASTA and FASTQ"),
        fitting=_fit_naf,
    ),
    Tool("GeCo3", "-l5", line("GeCo3 -l 5 in"), line("GeDe3 in.co"), "in.co", "in.de", bases_only=True),
    _jarvis3(7),
    _jarvis3(27, on_request=True),
    _jarvis3(31, on_request=True),
    _mbgc("-m3"),
    _mbgc("-m3 -L"),  # it then takes lines of any width, and does not keep them
    _agc("create", ""),
    _agc("-a", "-a", on_request=True),
    Tool(
        "SPRING",
        "-c",
        line("spring -c -t 1 -o archive", True),
        line("spring -d -t 1 -i archive", True),
        refusal=only(FASTQ, "FASTQ"),
        fitting=_fit_spring,
    ),
    Tool(
        "fqzcomp5",
        "-5",
        line("fqzcomp5 -5 -t 1 in archive", True),
        line("fqzcomp5 -d -t 1 archive out", True),
        refusal=only(FASTQ, "FASTQ"),
    ),
    replace(_colord("memory"), aliases=("CoLoRd -q org",)),
    replace(_colord("ratio"), on_request=True),
]
