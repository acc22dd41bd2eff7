"""Inputs for `make demo`, made up from phage lambda: `python -m corpora.made_up FOLDER`."""

import gzip
import random
import sys
from pathlib import Path

STRAINS, CHANGES = 100, 40  # of each strain against an earlier one
PAIRS, READ_LENGTH, FRAGMENT_LENGTH = 5000, 100, 300
SCORES, SCORE_WEIGHTS = "F:,#", [90, 6, 3, 1]
LINE_WIDTH = 70
COMPLEMENT = str.maketrans("ACGT", "TGCA")


def write_strains(genome: str, folder: Path, rng: random.Random) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    family = [genome]
    for number in range(1, STRAINS + 1):
        bases = list(rng.choice(family))
        for _ in range(CHANGES):
            bases[rng.randrange(len(bases))] = rng.choice("ACGT")
        family.append("".join(bases))
        lines = (family[-1][start : start + LINE_WIDTH] for start in range(0, len(bases), LINE_WIDTH))
        (folder / f"strain{number:03}.fa").write_text("\n".join([f">strain{number}", *lines, ""]))


def write_pair(genome: str, folder: Path, rng: random.Random) -> None:
    starts = [rng.randrange(len(genome) - FRAGMENT_LENGTH) for _ in range(PAIRS)]
    for mate in 1, 2:
        with gzip.open(folder / f"R{mate}.fq.gz", "wt") as file:
            for number, start in enumerate(starts):
                fragment = genome[start : start + FRAGMENT_LENGTH]
                strand = fragment if mate == 1 else fragment.translate(COMPLEMENT)[::-1]
                scores = "".join(rng.choices(SCORES, SCORE_WEIGHTS, k=READ_LENGTH))
                file.write(f"@read{number}/{mate}\n{strand[:READ_LENGTH]}\n+\n{scores}\n")


def main(folder: Path) -> None:
    genome = "".join(Path(__file__).with_name("lambda.fa").read_text().splitlines()[1:])
    write_strains(genome, folder / "strains", random.Random(0))
    write_pair(genome, folder, random.Random(0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
