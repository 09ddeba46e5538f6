# shellcheck shell=bash
# Configures and builds a preset of CMakePresets.json in build/PRESET. All output goes to standard error.

source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
source "$project_root/scripts/lib/packages.sh"

# discard_if_foreign FOLDER removes a build that could crash on this CPU, or that CMake would refuse at this path.
discard_if_foreign() {
  if [[ -f $1/CMakeCache.txt && $(cat "$1/fingerprint" 2>/dev/null) != "$("$project_root/scripts/lib/fingerprint")" ]]; then
    say "discarding $1, which was made for another CPU, compiler or path"
    rm -rf "$1"
  fi
}

lacks_kokkos() { grep -qsx 'Kokkos_DIR:PATH=Kokkos_DIR-NOTFOUND' "$1/CMakeCache.txt"; }

kokkos_backend_of() { sed -n 's/^UNDULA_BACKEND:[A-Z]*=//p' "$1/CMakeCache.txt"; }

# configure PRESET [CMAKE OPTION...] builds Kokkos first if CMake finds none that will do.
configure() {
  local preset=$1 folder=$project_root/build/$1
  local command=(cmake -S "$project_root" --preset "$preset" "${@:2}")
  discard_if_foreign "$folder"
  mkdir -p "$folder"
  "${command[@]}" >"$folder/configure.log" 2>&1 && return

  if lacks_kokkos "$folder" && on_debian_12; then
    [[ -n $(debian_source_list) ]] || update_package_lists
    # Built once, and maybe by a vendor's compiler, so a compiler cache could only do harm.
    env -u CMAKE_CXX_COMPILER_LAUNCHER "$project_root/scripts/build-kokkos" "$(kokkos_backend_of "$folder")"
  fi
  : >"$folder/configure.log"
  quietly "$folder/configure.log" "${command[@]}"
}

# with_huge_pages COMMAND... spares compilers page faults, which are dear in a virtual machine. It helps Clang more than
# GCC, which maps most of its memory itself. An older glibc ignores it.
with_huge_pages() { GLIBC_TUNABLES=${GLIBC_TUNABLES-glibc.malloc.hugetlb=1} "$@"; }

# build PRESET [TARGET...]
build() {
  local targets=("${@:2}")
  with_huge_pages cmake --build "$project_root/build/$1" --parallel "$(build_jobs)" --target "${targets[@]:-all}" >&2
}

# run_tests PRESET [CTEST OPTION...]
run_tests() {
  (cd "$project_root" && ctest --preset "$1" --parallel "$(build_jobs)" "${@:2}")
}

# needed_libraries FILE... prints the sonames that these programs or libraries ask for.
needed_libraries() { objdump -p "$@" | awk '$1 == "NEEDED" { print $2 }' | sort -u; }
