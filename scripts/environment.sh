# Sourced by the other scripts: `prepare EXTRA [PIP ARG...]` installs the project in $venv, and sets $bin.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
# The tests install with --no-compile, so Python must be free to keep the modules that it compiles.
unset PYTHONDONTWRITEBYTECODE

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

# The Pythons on PATH and in pyenv that start, as lines of "MINOR PATH", the newest first.
list_pythons() {
    local python
    {
        compgen -c python3 | grep -E '^python3(\.[0-9]+)?$' | sort -u
        compgen -G "${PYENV_ROOT:-$(pyenv root 2>/dev/null || echo ~/.pyenv)}/versions/*/bin/python3"
    } | while read -r python; do
        "$python" -c 'import sys; v = sys.version_info; v < (3, 11) or print(v[1], sys.executable)' \
            2>/dev/null || true
    done | sort -rn -u || true
}

prepare() {
    local stamp=$venv/installed-$1 wanted python
    bin=$venv/bin
    # The path is part of the stamp because a virtual environment does not survive a move.
    wanted="$root $* $(cksum <"$root/pyproject.toml")"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    echo "Installing knapnumba[$1] into $venv (once) ..." >&2
    python=$(find_python) &&
        "$python" -m venv "$venv" >&2 &&
        "$bin/python" -m pip install -qq --disable-pip-version-check --editable "$root[$1]" \
            "${@:2}" >&2 &&
        echo "$wanted" >"$stamp"
}
