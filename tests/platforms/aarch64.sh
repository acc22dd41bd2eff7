#!/bin/sh
# Cross-compiles the kernel for aarch64 and runs it under qemu. The golden archives must decode there, and
# the encoder's steps must be the ones that it takes here. (constriction has no wheel for aarch64 Linux.)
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
    $apt install --download-only --no-install-recommends -y "python$version" "libpython$version-dev" libstdc++6
    "$python" -m pip install -q --target "$out/numpy" --platform manylinux_2_28_aarch64 --only-binary :all: numpy
    for package in "$out"/apt/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
fi

CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" _PYTHON_HOST_PLATFORM=linux-aarch64 \
    CFLAGS="-O3 -g0 -I$root/usr/include/python$version -idirafter $root/usr/include" SETUPTOOLS_EXT_SUFFIX=.so \
    "$python" setup.py -q build --build-base "$out" --build-lib "$out/lib"
aarch64-linux-gnu-objdump -d "$out/lib/ctcomp/kernel/dna/model_portable.so" | grep -c 'fmul.*\.4s' |
    sed 's/$/ NEON multiplications in the DNA model/' | grep -v '^0 '

"$python" tests/golden/steps.py > "$out/here"
PYTHONPATH=$out/lib:$out/numpy OPENBLAS_NUM_THREADS=1 \
    qemu-aarch64 -L "$root" "$root/usr/bin/python$version" tests/golden/steps.py > "$out/there"
diff "$out/here" "$out/there"
echo "aarch64: $(wc -l < "$out/there") golden archives decode, and their steps are the same"
