#!/usr/bin/env bash
# Runs pytest, with these arguments, on Windows' own Python under Wine. The checkout is installed as a plain wheel.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
home=${DML_RDF_WINDOWS:-$checkout/.venv-windows}
python=${PYTHON:-python3}
export WINEDEBUG=-all WINEPREFIX=$home/wine
export WINEDLLOVERRIDES=msvcp140=n  # with Wine's own C++ runtime, closing an Oxigraph store never returns

for tool in wine x86_64-w64-mingw32-gcc micromamba; do
    command -v $tool >/dev/null || {
        echo "$tool is missing. Install micromamba, and on Debian: wine wine64 gcc-mingw-w64-x86-64-win32" >&2
        exit 1
    }
done

if [ ! -e "$home/python/bcryptprimitives.dll" ]; then
    micromamba create --quiet --yes --prefix "$home/python" --channel conda-forge --platform win-64 python=3.11 >/dev/null
    x86_64-w64-mingw32-gcc -shared -o "$home/python/bcryptprimitives.dll" "$checkout/tests/windows/prng.c" -ladvapi32
fi

rm -rf "$home/wheel" "$home/python/Lib/site-packages/"dml_rdf* "$checkout/build"
DML_RDF_PURE=1 "$python" -m pip wheel --quiet --no-deps --wheel-dir "$home/wheel" "$checkout"
install() {
    "$python" -m pip install --quiet --no-compile --upgrade --platform win_amd64 --python-version 3.11 --only-binary :all: \
        --target "$home/python/Lib/site-packages" "$@"
}
wheel=$(echo "$home"/wheel/*.whl)
if [ "$home/ready" -nt "$checkout/pyproject.toml" ]; then
    install --no-deps "$wheel"
else
    # pip reads dependencies' markers for Linux, so Windows' own, colorama and tzdata, are named here.
    install "$wheel[serve,web,warc]" colorama tzdata fsspec hypothesis openpyxl psutil pytest pytest-rerunfailures \
        pytest-xdist SPARQLWrapper
    touch "$home/ready"
fi

cd "$checkout/tests"
unset PYTHONPATH PYTHONDONTWRITEBYTECODE  # without cached bytecode, every child takes seconds to start
# Wine now and then fails to start a process, so a failed test is tried again.
# Wine's Python needs pipes as its standard streams. Dask and the browser are tested on Linux alone.
true | WINEPATH="Z:$home/python/Library/bin" wine "$home/python/python.exe" -m pytest -q -p no:cacheprovider --reruns 2 \
    --ignore collection/test_cluster.py --ignore server/test_serve_page.py "$@" 2>&1 | cat
