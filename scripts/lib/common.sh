# shellcheck shell=bash
# What every script needs: where things live, messages, and system packages.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
work=$root/.work

# One target folder for colcon, tests and clippy, so that they share compiled dependencies.
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$work/target}")
export CARGO_TARGET_DIR

say() {
    echo "oasp: $*" >&2
}

die() {
    say "$@"
    exit 1
}

have() {
    command -v "$1" >/dev/null
}

digest() {
    sha256sum | cut -d ' ' -f 1
}

# holds FILE TEXT: whether FILE exists and holds TEXT. Set-up steps write such a file last.
holds() {
    [[ -f $1 && $(<"$1") == "$2" ]]
}

# lock FILE: waits for other runs, and keeps them out until the calling subshell ends.
lock() {
    mkdir -p "$(dirname "$1")"
    exec 9>"$1"
    if ! flock --nonblock 9; then
        say "waiting for another run that holds $1"
        flock 9
    fi
}

need_cargo() {
    have cargo || PATH=$PATH:$HOME/.cargo/bin
    have cargo || die "there is no cargo on PATH; install Rust from https://rustup.rs"
}

apt_install() {
    (($#)) || return 0
    have apt-get || die "install your system's equivalents of these Debian packages: $*"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    if ((EUID != 0)); then
        have sudo || die "there is no sudo; as root, run: apt-get install $*"
        apt=(sudo "${apt[@]}")
    fi
    say "installing system packages: ${apt[*]} install $*"
    "${apt[@]}" update >&2 || say "apt-get update failed; trying the package lists as they are"
    "${apt[@]}" install --yes --no-install-recommends "$@" >&2
}

need_build_tools() {
    local missing=()
    { have c++ && have make; } || missing+=(build-essential)
    have cmake || missing+=(cmake)
    have clang || missing+=(clang)
    [[ -n ${LIBCLANG_PATH:-} ]] ||
        compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null ||
        compgen -G '/usr/lib*/libclang.so*' >/dev/null ||
        missing+=(libclang-dev)
    apt_install "${missing[@]}"
}

# python_tools FOLDER REQUIREMENTS: keeps in FOLDER a virtual environment that has the
# requirements and, behind them, every package that the python3 on PATH has.
python_tools() (
    local folder=$1 requirements=$2 wanted
    wanted=$({ command -v python3 && python3 --version && cat "$requirements"; } | digest)
    lock "$folder.lock"
    holds "$folder/complete" "$wanted" && return
    say "installing the PyPI packages of ${requirements#"$root"/} into $folder"
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    python3 -m venv --clear "$folder"
    local packages=("$folder"/lib/python3*/site-packages)
    python3 -c 'import site; print(*site.getsitepackages(), sep="\n")' >"${packages[0]}/outer.pth"
    "$folder/bin/python" -m pip install --quiet --disable-pip-version-check \
        --requirement "$requirements" >&2
    echo "$wanted" >"$folder/complete"
)
