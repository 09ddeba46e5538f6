# shellcheck shell=bash
# shellcheck disable=SC2154 # .ci/run sets the variables
# The stages that run the program on this CPU.

readonly cases_folder=tests/cases
# Named here, so that a case or a reference that goes missing fails the stage.
readonly reference_cases=(dip-2d dip-2d-large box-2d slope-2d dip-3d open-2d open-3d lamb-2d seabed-2d moment-3d)
# Thin layers, grazing waves and corners, whose references come from elsewhere.
readonly awkward_cases=(weathered-layer thin-slow-layer floating-ice air-over-water slope-45 gaussian-grazing
  source-under-interface fdm-near hills fluid-pocket loh1)
# With attenuation or anisotropy, or of the strain.
readonly rock_cases=(lossy-2d lossy-solid-2d loh3 tilted-3d strain-2d)
readonly long_cases=(lossy-moment-3d tilted-2d)

# Beside the suites of that name, the costliest instances of claims that other instances check too.
long_tests='VerySlow|^SlowIn.d/Derivatives.AreTransposesWithin|SlowConvergence.Keeps.*/tet3n24nc'
readonly long_tests+='|(Vary|Pml)/(tri6n39|tet4n65).OnTheDevicePath'

# The tests run on the very kernels that the wheel has for this CPU, so these are compiled only once.
stage_tests() {
  local options=(--werror --wheel-kernels)
  $is_full || options+=(--exclude-regex "$long_tests")
  scripts/test "${options[@]}"
}

# side_by_side FUNCTION ARGUMENT... calls it with each argument, one for each core at a time, and labels what it prints.
# That keeps the cores busier than several threads do in a small run.
side_by_side() (
  # shellcheck disable=SC2163 # the function of that name
  export -f say fail "$1"
  export scratch cases_folder is_full
  # shellcheck disable=SC2016 # for the inner shell
  printf '%s\0' "${@:2}" |
    xargs -0 -n 1 -P "$(build_jobs)" bash -euo pipefail -c '"$0" "$1" 2>&1 | sed -u "s|^|$1: |"' "$1" ||
    fail "$1 failed; its message is among the lines above"
)

# The largest run as coarser copies.
run_example() {
  local options=(-o "$scratch/example-$(basename "$1" .toml).h5" --threads 1)
  if ! $is_full && [[ $1 =~ /(fibre-well|marine-line|seabed-nodes|quake)\.toml ]]; then
    options+=(--set solver.tolerance=0.1)
  fi
  build/release/undula run "$1" "${options[@]}"
}

# The stages `examples`, `cases`, `tolerance` and `tidy` use the build that `tests` leaves, with the headers that it generates.
stage_examples() {
  side_by_side run_example examples/*.toml examples/*/*.toml
  build/release/undula verify examples/hills/line.toml
}

check_case() {
  local file tolerance
  for file in "$cases_folder/$1".{toml,h5}; do [[ -f $file ]] || fail "$file is missing"; done
  tolerance=$(sed -n 's/^ *tolerance *= *\([-+.0-9eE]*\).*/\1/p' "$cases_folder/$1.toml")
  build/release/undula run "$cases_folder/$1.toml" -o "$scratch/$1.h5" --threads 1
  build/release/undula compare "$scratch/$1.h5" "$cases_folder/$1.h5" --tolerance "${tolerance:-1e-2}"
}

check_exact_solution() {
  build/release/perf/exact_traces "$cases_folder/$1.toml" "$scratch/$1.h5"
  build/release/undula compare "$scratch/$1.h5" "$cases_folder/$1.h5" --tolerance 1e-6
}

stage_cases() {
  side_by_side check_case "${rock_cases[@]}" "${awkward_cases[@]}" "${reference_cases[@]}"
  if $is_full; then side_by_side check_case "${long_cases[@]}"; fi
  side_by_side check_exact_solution "${reference_cases[@]}"
}

# A companion would share the error of these models if the plan did not allow for it: rock on a fluid layer, floating
# ice one cell thick, a Gaussian wavelet in dipping solids, the pressure in a solid twice, a gridded gradient, an
# explosion just under a fluid layer, the pressure in a solid beside a bend, and a fluid layer one cell thick.
readonly awkward_seeds=(5256 6124 6328 8064 8101 8214 9169 11099 11183)

stage_tolerance() {
  local seed models=20 sweep=("$(python_with h5py,matplotlib)" -B perf/tolerance/sweep.py build/release/undula)
  if $is_full; then models=40; else cp -r "$cases_folder/tolerance" "$scratch"; fi
  "${sweep[@]}" 0 "$models" --jobs "$(build_jobs)" --folder "$scratch/tolerance" --require
  "${sweep[@]}" 1000001 9 --jobs "$(build_jobs)" --folder "$scratch/tolerance" --require
  for seed in "${awkward_seeds[@]}"; do "${sweep[@]}" "$seed" 1 --folder "$scratch/tolerance" --require; done
}

stage_sanitize() {
  configure sanitize
  build sanitize
  run_tests sanitize
}
