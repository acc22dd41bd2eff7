#!/bin/sh
# Builds the kernel with AddressSanitizer and UBSan in build/fuzz, and runs each fuzzer on one core.
#
#     fuzz/run.sh [SECONDS [TARGET...]]      SECONDS for each target, 60 by default; 0 only builds
#
# Needs clang with its sanitizer headers (Debian: clang, libclang-rt-dev), and a $PYTHON that has atheris,
# Cython, setuptools and ctcomp's dependencies. An input that fails is saved in build/fuzz/finds.
set -eu
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}
seconds=${1:-60}
[ $# -gt 1 ] && shift || set -- container index version1 joins splitters decoders patterns parser stripes graph placements mapper names pairs \
    tars listings quick qualities intervals scores templates tags changes columns zstd inflater rebuilding recipes indexreads damage parity
out=$PWD/build/fuzz

# The C that Cython writes adds 0 to null pointers, which the check of pointer overflow would report.
checks="-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize=pointer-overflow -fno-sanitize-recover=all"
CC=clang CFLAGS="-O1 -DCTCOMP_SANITIZED -gline-tables-only $checks" \
    "$python" setup.py -q build --build-base "$out" --build-lib "$out/lib" build_ext --parallel 1
[ "$seconds" -gt 0 ] || exit 0

runtime=$("$python" -c "import atheris; print(atheris.path())")/asan_with_fuzzer.so
mkdir -p "$out/finds"
for target; do
    mkdir -p "$out/corpus/$target"
    # Python's own allocator would hide small buffers from the sanitizer.
    PYTHONPATH=$out/lib:tests PYTHONMALLOC=malloc OPENBLAS_NUM_THREADS=1 LD_PRELOAD=$runtime \
        ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
        "$python" fuzz/fuzz.py "$target" "$out/corpus/$target" -max_total_time="$seconds" \
        -max_len=4096 -detect_leaks=0 -timeout=60 -rss_limit_mb=4096 -artifact_prefix="$out/finds/$target-"
done
