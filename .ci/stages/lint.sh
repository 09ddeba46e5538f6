# shellcheck shell=bash
# shellcheck disable=SC2154 # .ci/run sets the variables
# The stages that read the sources.

# Debian 12 has no ruff, its matplotlib has no types, and its clang-tidy spends most of its time in system headers.
# The tests run on Debian's own packages.
readonly python_tools=(clang-tidy==23.1.7 ruff==0.17.5 mypy==2.4.1 numpy==2.4.6 matplotlib==3.11.2)
python_tools_folder=$cache_root/python-tools-$(cksum <<<"${python_tools[*]}" | cut -d' ' -f1)

# sources PATTERN prints the project's files of that name, each ended by a null.
sources() { find include src kernels tests perf examples -name "$1" -print0; }

stage_format() { sources '*.[ch]pp' | xargs -0 clang-format --dry-run --Werror; }

install_python_tools() { install_with_pip "$python_tools_folder" "${python_tools[@]}"; }

stage_python() {
  install_python_tools
  local tools=$python_tools_folder/bin settings=python/pyproject.toml scripts
  mapfile -t scripts < <(find examples perf tests -name '*.py')
  "$tools/ruff" check --no-cache --config "$settings" python "${scripts[@]}"
  "$tools/ruff" format --no-cache --config "$settings" --diff python "${scripts[@]}"
  "$tools/mypy" --strict --cache-dir "$python_tools_folder/cache" --config-file "$settings" python/undula "${scripts[@]}"
}

# The units that the build compiles, most of which include all sources of a folder. UNDULA_TIDY is a regular expression
# that picks some by their path, such as src/fem/.
tidy_units() {
  sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/release/compile_commands.json | sort -u | grep -E -- "${UNDULA_TIDY-}"
}

# clang-tidy reads a unit once for each command that compiles it. The second ones are for a GPU's launch shape.
commands_to_lint() {
  python3 -c 'import json, sys
commands = [it for it in json.load(sys.stdin) if sys.argv[1] == "true" or "UNDULA_DEVICE_PATH" not in it["command"]]
json.dump(commands, sys.stdout)' "$is_full" <build/release/compile_commands.json
}

# GCC reports the compiler's warnings, so clang's own are off, and with them its complaints about GCC's flags.
stage_tidy() {
  [[ -f build/release/compile_commands.json ]] || fail "the stage tidy needs the build that the stage tests leaves"
  tidy_units >"$scratch/units" || fail "UNDULA_TIDY = ${UNDULA_TIDY-} matches no unit; try a folder, such as src/fem/"
  commands_to_lint >"$scratch/compile_commands.json"
  install_python_tools

  # This clang-tidy comes without OpenMP's header, and must see no other of GCC's own.
  mkdir -p "$scratch/openmp"
  ln -sf "$(c++ -print-file-name=include/omp.h)" "$scratch/openmp"
  with_huge_pages xargs -a "$scratch/units" -d '\n' -n 1 -P "$(build_jobs)" "$python_tools_folder/bin/clang-tidy" \
    -p "$scratch" --quiet --config-file=.clang-tidy "--extra-arg=-isystem$scratch/openmp" \
    --extra-arg=-w --extra-arg=-Qunused-arguments --extra-arg=-fno-caret-diagnostics
}
