#!/bin/sh
# Holds builds by gcc and clang, at -O1 and -O3, to the golden archives, in every form that this CPU runs.
# All must also encode their originals alike.
set -eu
cd "$(dirname "$0")/../.."
python=${PYTHON:-python3}

for compiler in ${COMPILERS:-gcc clang}; do
    for level in -O1 -O3; do
        out=$PWD/build/$compiler$level
        CC=$compiler CFLAGS="$level -g0" "$python" setup.py -q build --build-base "$out" --build-lib "$out/lib"
        echo "$compiler $level"
        PYTHONPATH=$out/lib "$python" tests/golden/check.py > "$out/checked"
        cat "$out/checked"
        [ "${first:=$(tail -n 1 "$out/checked")}" = "$(tail -n 1 "$out/checked")" ]
    done
done
