# shellcheck shell=bash
# shellcheck disable=SC2034 # the variables are for the scripts that source this file
# What every script needs: where things are, and how to speak to the user.

set -euo pipefail

project_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
export HOME=${HOME:-~}
cache_root=${XDG_CACHE_HOME:-$HOME/.cache}/undula # cmake/kokkos.cmake looks in the same place

# Whether the compiler is that of an active conda environment, which then provides everything else too.
in_conda() { [[ -n ${CONDA_PREFIX-} && $(command -v c++) == "$CONDA_PREFIX"/* ]]; }

say() { printf 'undula: %s\n' "$*" >&2; }

fail() {
  say "$@"
  exit 1
}

has_command() { command -v "$1" >/dev/null; }

# runs_x86_64 LEVEL says whether this CPU has the instructions of v3, which are AVX2's, or of v4, which add AVX-512.
runs_x86_64() { [[ $(/lib64/ld-linux-x86-64.so.2 --help 2>/dev/null) == *"x86-64-$1 (supported"* ]]; }

# quietly LOG COMMAND... appends the command's output to LOG, and shows the end of it only if the command fails.
quietly() {
  local log=$1
  shift
  "$@" >>"$log" 2>&1 </dev/null && return
  tail -n 40 "$log" >&2
  fail "this failed: $*"
}

# install_with_pip FOLDER RELEASE... makes a virtual environment with those releases, unless it is there already.
install_with_pip() (
  local folder=$1 python=python3
  mkdir -p "$cache_root"
  exec 9>"$folder.lock"
  flock 9 # several checkouts share the cache
  [[ -f $folder/complete && -x $folder/bin/python ]] && return

  on_debian_12 && python=/usr/bin/python3
  say "installing into $folder: ${*:2}"
  : >"$folder.log"
  quietly "$folder.log" "${UNDULA_PYTHON:-$python}" -m venv --clear "$folder"
  quietly "$folder.log" "$folder/bin/python" -m pip install --no-compile "${@:2}"
  touch "$folder/complete"
)

# The number of compilers to run at once: one a core, as far as there are 2 GiB of memory for each.
build_jobs() {
  local cores by_memory
  cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  by_memory=$(awk '/^MemTotal:/ { print int($2 / 2097152 + 0.5) }' /proc/meminfo 2>/dev/null) || by_memory=$cores
  ((by_memory > 0)) || by_memory=1
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((cores < by_memory ? cores : by_memory))}"
}
