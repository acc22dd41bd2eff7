#!/bin/sh
# Cross-compiles a wheel for aarch64, and has that platform's own pip install it under qemu. The golden
# archives must hold there, and the command must write the archives that it writes here.
#
# Needs Debian with gcc-aarch64-linux-gnu and qemu-user, and a $PYTHON of the same version as Debian's own.
set -eu
cd "$(dirname "$0")/../.."
python=${PYTHON:-python3}
version=$("$python" -c "import sysconfig; print(sysconfig.get_python_version())")
out=$PWD/build/aarch64
root=$out/root

if [ ! -d "$root" ]; then
    mkdir -p "$out/apt/lists/partial" "$out/apt/archives/partial"
    : > "$out/apt/status"
    apt="apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1
        -o Dir::State=$out/apt -o Dir::State::status=$out/apt/status -o Dir::Cache=$out/apt"
    $apt update
    $apt install --download-only --no-install-recommends -y "python$version" "libpython$version-dev" \
        python3-pip-whl libstdc++6
    for package in "$out"/apt/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
fi

CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" _PYTHON_HOST_PLATFORM=linux-aarch64 \
    CFLAGS="-O3 -g0 -I$root/usr/include/python$version -idirafter $root/usr/include" SETUPTOOLS_EXT_SUFFIX=.so \
    "$python" setup.py -q build --build-base "$out" --build-lib "$out/lib" \
    bdist_wheel --bdist-dir "$out/bdist" --plat-name linux_aarch64 --dist-dir "$out/wheels"
aarch64-linux-gnu-objdump -d "$out/lib/ctcomp/kernel/dna/model_portable.so" | grep -c 'fmul.*\.4s' |
    sed 's/$/ NEON multiplications in the DNA model/' | grep -v '^0 '

# The emulated pip gets no network, so it must find all that it asks for among these.
"$python" -m pip download -q -d "$out/wheels" --only-binary :all: \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 numpy click tqdm backports.zstd
arm="qemu-aarch64 -L $root $root/usr/bin/python$version"
rm -rf "$out/site"
$arm "$(echo "$root"/usr/share/python-wheels/pip-*.whl)/pip" --isolated install -q --no-index --no-compile \
    --find-links "$out/wheels" --target "$out/site" --root-user-action ignore ctcomp

here=$PWD
cd "$out"
export OPENBLAS_NUM_THREADS=1
PYTHONPATH=$here/tests "$python" "$here/tests/platforms/archives.py" "$python" -m ctcomp > here
PYTHONPATH=$here/tests "$python" "$here/tests/platforms/archives.py" env PYTHONPATH="$out/site" $arm site/bin/ctcomp > there
diff here there
echo "aarch64: the installed command restores $(wc -l < there) archives, which are the ones written here"
PYTHONPATH=$out/site $arm "$here/tests/golden/check.py"
