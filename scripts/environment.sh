# Sourced by the other scripts: `prepare EXTRA [PIN...]` installs the project in $venv, and sets $bin.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

find_python() {
    for python in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    echo "knapnumba needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
    return 1
}

prepare() {
    local stamp=$venv/installed-$1 wanted python
    bin=$venv/bin
    # The path is part of the stamp because a virtual environment does not survive a move.
    wanted="$root $* $(cksum <"$root/pyproject.toml")"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    echo "Installing knapnumba[$1] into $venv (once) ..." >&2
    python=$(find_python)
    "$python" -m venv "$venv" >&2
    "$bin/python" -m pip install -qq --disable-pip-version-check --editable "$root[$1]" "${@:2}" >&2
    echo "$wanted" >"$stamp"
}
