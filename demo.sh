#!/bin/sh
# Takes a run folder, a collection and a genome through ctcomp and back, in build/demo.
set -eu
cd "$(dirname "$0")"
python -m corpora.made_up build/demo
cp corpora/lambda.fa build/demo/genome.fa
cd build/demo
rm -rf ./*.ctc run
mkdir run
cp R1.fq.gz run/S1_R1_001.fastq.gz
cp R2.fq.gz run/S1_R2_001.fastq.gz
(cd run && md5sum ./*.gz > md5sum.txt)

show() {
    echo "\$ $*"
    sh -c "$*"
}

sizes() {
    printf '  %-9s %8d bytes\n' original $(($(wc -c < "$1")))
    for tool in 'gzip -6' 'xz -9'; do
        command -v "${tool% *}" > /dev/null || continue
        printf '  %-9s %8d\n' "$tool" $(($($tool < "$1" | wc -c)))
    done
    printf '  %-9s %8d\n\n' ctcomp $(($(wc -c < "$1.ctc")))
}

echo "A run folder: made-up reads of phage lambda"
show ctcomp compress -r --rm run/
show ctcomp decompress -r --rm run/
show 'cd run && md5sum -c md5sum.txt'

printf '\nA collection: 100 made-up strains\n'
show ctcomp compress --tar -o strains.tar.ctc strains/
ctcomp decompress -f strains.tar.ctc
tar -xOf strains.tar > joined
cat strains/* | cmp - joined
sizes strains.tar

echo "A genome: phage lambda"
show ctcomp compress genome.fa
show 'ctcomp decompress -c genome.fa.ctc | cmp - genome.fa'
sizes genome.fa

rm ./*.ctc strains.tar joined
echo "All came back unchanged. The inputs are in build/demo."
