#!/bin/sh
# Installs ctcomp into new virtual environments outside the checkout, and runs the main job in each.
#
#     tests/platforms/installs.sh [wheel] [sdist] [git]      all three by default; git takes the last commit
#
# $PYTHON needs the `build` package. $TARGET_PYTHON, if set, is the Python to install for. $WHEEL, if set, is a
# wheel from `make wheel`, which is then not built again.
set -eu
cd "$(dirname "$0")/../.."
checkout=$PWD
python=${PYTHON:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
[ $# -gt 0 ] || set -- wheel sdist git

target=${TARGET_PYTHON:-$python}
wheel=${WHEEL:+$(realpath "$WHEEL")}
unset PYTHONPATH  # or the checkout might stand in for what was installed

quietly() {
    "$@" > "$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
}

# Its PATH has only the environment's own programs, so no compiler.
alone() {
    env PATH="$scratch/$way/bin" "$@"
}

main_job() {
    mkdir "$way-run"
    PYTHONPATH=$checkout/tests "$way/bin/python" -c '
import gzip, pathlib, sys, samples
for mate, records in enumerate(samples.pairs(2000, samples.lambda_bases()), 1):
    pathlib.Path(sys.argv[1], f"s_R{mate}.fastq.gz").write_bytes(gzip.compress(b"".join(records)))
' "$way-run"
    md5sum "$way-run"/* > "$way.md5"
    alone ctcomp compress -r --rm "$way-run"
    [ "$(ls "$way-run")" = "$(basename "$way-run"/*.ctc)" ]  # one archive, and nothing else
    alone ctcomp decompress -r "$way-run"
    md5sum -c "$way.md5"
}

cd "$scratch"
for way; do
    "$target" -m venv "$way"
    case $way in
        wheel)
            [ -n "$wheel" ] ||
                quietly make -C "$checkout" wheel PYTHON="$target" WHEEL_TOOLS="$scratch/tools" DIST="$scratch"
            alone pip install -q --only-binary :all: "${wheel:-$(echo ctcomp-*manylinux*.whl)}"
            ;;
        sdist)
            quietly "$python" -m build --sdist --outdir "$scratch" "$checkout"
            "$way/bin/pip" install -q --no-cache-dir ctcomp-*.tar.gz
            ;;
        git) "$way/bin/pip" install -q --no-cache-dir "git+file://$checkout" ;;
        *) echo "no such way: $way" >&2 && exit 1 ;;
    esac
    main_job
    cp "$checkout/corpora/lambda.fa" "$way.fa"
    alone ctcomp compress "$way.fa"
    alone python -m ctcomp decompress -c "$way.fa.ctc" | cmp - "$way.fa"
    "$way/bin/ctcomp" bench --only gzip > /dev/null  # needs the genome that ships in the package
    alone python "$checkout/tests/golden/check.py"
    echo "$way: $("$way/bin/ctcomp" --version) works on $("$way/bin/python" --version)"
done
