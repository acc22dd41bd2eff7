#!/bin/sh
# Takes a genome, a collection and a pair of read files through ctcomp and back, in build/demo.
set -eu
cd "$(dirname "$0")"
python -m corpora.made_up build/demo
cp corpora/lambda.fa build/demo/genome.fa
cd build/demo
rm -f ./*.ctc R1.fq R2.fq

show() {
    echo "\$ $*"
    "$@"
}

# Of the original, of what gzip and xz make of it, and of the archive.
sizes() {
    printf '  %-9s %8d bytes\n' original $(($(wc -c < "$1")))
    for tool in 'gzip -6' 'xz -9'; do
        command -v "${tool% *}" > /dev/null || continue
        printf '  %-9s %8d\n' "$tool" $(($($tool < "$1" | wc -c)))
    done
    printf '  %-9s %8d, and it came back byte for byte\n\n' ctcomp $(($(wc -c < "$2")))
}

echo "One genome: phage lambda"
show ctcomp compress genome.fa
ctcomp decompress -c genome.fa.ctc | cmp - genome.fa
sizes genome.fa genome.fa.ctc

echo "A collection: 100 made-up strains of it"
show ctcomp compress --tar --unpack -o strains.tar.ctc strains/
ctcomp decompress -c strains.tar.ctc > strains.tar
tar -xOf strains.tar > joined
cat strains/* | cmp - joined
sizes strains.tar strains.tar.ctc

echo "A pair: made-up reads of it"
show ctcomp compress R1.fq.gz --mate R2.fq.gz --unpack -o pair.ctc
ctcomp decompress pair.ctc -o R1.fq --mate R2.fq
cat R1.fq R2.fq > joined
gzip -dc R1.fq.gz R2.fq.gz | cmp - joined
sizes joined pair.ctc

rm ./*.ctc R1.fq R2.fq strains.tar joined
echo "The inputs are in build/demo."
