#!/bin/sh
# Installs ctcomp into new virtual environments outside the checkout, and runs the main job in each.
#
#     tests/platforms/installs.sh [wheel] [sdist] [git]      all three by default; git takes the last commit
#
# $PYTHON needs the `build` package. $TARGET_PYTHON, if set, is the Python to install for.
set -eu
cd "$(dirname "$0")/../.."
checkout=$PWD
python=${PYTHON:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
[ $# -gt 0 ] || set -- wheel sdist git

"$python" -m build --sdist --outdir "$scratch" . > "$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
cd "$scratch"
for way; do
    "${TARGET_PYTHON:-$python}" -m venv "$way"
    case $way in
        wheel) "$way/bin/pip" wheel -q --no-deps --no-cache-dir ctcomp-*.tar.gz && "$way/bin/pip" install -q ctcomp-*.whl ;;
        sdist) "$way/bin/pip" install -q --no-cache-dir ctcomp-*.tar.gz ;;
        git) "$way/bin/pip" install -q --no-cache-dir "git+file://$checkout" ;;
        *) echo "no such way: $way" >&2 && false ;;
    esac || exit 1
    cp "$checkout/corpora/lambda.fa" "$way.fa"
    "$way/bin/ctcomp" compress "$way.fa"
    "$way/bin/python" -m ctcomp decompress -c "$way.fa.ctc" | cmp - "$way.fa"
    "$way/bin/ctcomp" bench --only gzip > /dev/null  # needs the genome that ships in the package
    "$way/bin/python" "$checkout/tests/golden/check.py"
    echo "$way: $("$way/bin/ctcomp" --version) works on $("$way/bin/python" --version)"
done
