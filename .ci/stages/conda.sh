# shellcheck shell=bash
# shellcheck disable=SC2154 # .ci/run sets the variables
# The stage that builds with today's compiler and libraries, from environment.yml. It takes the sanitizers' preset, since
# CI has no time for one more whole build.

conda_folder=$cache_root/conda-$(cksum <environment.yml | cut -d' ' -f1)

# What the preset leaves out, and the costliest elements in the tests that take every element in turn.
readonly slow_if_sanitized='^([^/.]+/)?(Very)?Slow|/FusedKernel.*/(tri5n30|tri6n39|tet1n4|tet2n23|tet4n65)$'

conda_tool() { command -v micromamba || command -v mamba || command -v conda; }

create_environment() (
  mkdir -p "$cache_root"
  exec 9>"$conda_folder.lock"
  flock 9 # several checkouts share the cache
  [[ -f $conda_folder/complete ]] && return
  rm -rf "$conda_folder" "$conda_folder.log"
  quietly "$conda_folder.log" "$(conda_tool)" env create --yes --prefix "$conda_folder" --file environment.yml
  touch "$conda_folder/complete"
)

# in_environment COMMANDS runs them with the scripts' functions. No other stage shares these objects, so ccache need not
# run the preprocessor to know them again.
in_environment() {
  CCACHE_DEPEND=1 "$(conda_tool)" run --prefix "$conda_folder" bash -c "source scripts/lib/build.sh && $1"
}

prepare_conda() {
  conda_tool >/dev/null || return 0
  create_environment
  # shellcheck disable=SC2016 # for the shell in the environment
  in_environment 'in_conda && require "${build_needs[@]}" "${test_needs[@]}" &&
    configure sanitize -DUNDULA_PYTHON_SOLVER=ON -DUNDULA_TEST_KERNELS=OFF && build sanitize'
}

stage_conda() {
  if ! conda_tool >/dev/null; then
    say "there is no micromamba, mamba or conda, so the sanitizers run with the system's compiler and libraries"
    stage_sanitize
    return
  fi
  prepare_conda
  if $is_full; then in_environment 'run_tests sanitize'; else in_environment "run_tests sanitize -E '$slow_if_sanitized'"; fi
}
