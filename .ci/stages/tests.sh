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
readonly rock_cases=(lossy-2d lossy-solid-2d lossy-moment-3d loh3 tilted-2d tilted-3d strain-2d)

# The tests run on the very kernels that the wheel has for this CPU, so these are compiled only once.
stage_tests() { scripts/test --werror --wheel-kernels; }

# The stages `examples`, `cases`, `tolerance` and `tidy` use the build that `tests` leaves, with the headers that it generates.
stage_examples() {
  local file
  for file in examples/*.toml examples/*/*.toml; do
    say "$file"
    build/release/undula run "$file" -o "$scratch/$(basename "$file" .toml).h5"
  done
  build/release/undula verify examples/hills/line.toml
}

stage_cases() {
  local name file tolerance
  for name in "${reference_cases[@]}" "${awkward_cases[@]}" "${rock_cases[@]}"; do
    for file in "$cases_folder/$name".{toml,h5}; do [[ -f $file ]] || fail "$file is missing"; done
    tolerance=$(sed -n 's/^ *tolerance *= *\([-+.0-9eE]*\).*/\1/p' "$cases_folder/$name.toml")
    say "$name, to a tolerance of ${tolerance:=1e-2}"
    build/release/undula run "$cases_folder/$name.toml" -o "$scratch/$name.h5"
    build/release/undula compare "$scratch/$name.h5" "$cases_folder/$name.h5" --tolerance "$tolerance"
  done
  for name in "${reference_cases[@]}"; do
    build/release/perf/exact_traces "$cases_folder/$name.toml" "$scratch/$name.h5"
    build/release/undula compare "$scratch/$name.h5" "$cases_folder/$name.h5" --tolerance 1e-6
  done
}

# A companion would share the error of these models if the plan did not allow for it: rock on a fluid layer, floating
# ice one cell thick, a Gaussian wavelet in dipping solids, the pressure in a solid twice, a gridded gradient, an
# explosion just under a fluid layer, the pressure in a solid beside a bend, and a fluid layer one cell thick.
readonly awkward_seeds=(5256 6124 6328 8064 8101 8214 9169 11099 11183)

stage_tolerance() {
  local seed sweep=("$(python_with h5py,matplotlib)" -B perf/tolerance/sweep.py build/release/undula)
  "${sweep[@]}" 0 40 --jobs "$(build_jobs)" --folder "$scratch/tolerance" --require
  "${sweep[@]}" 1000001 9 --jobs "$(build_jobs)" --folder "$scratch/tolerance" --require
  for seed in "${awkward_seeds[@]}"; do "${sweep[@]}" "$seed" 1 --folder "$scratch/tolerance" --require; done
}

prepare_sanitize() {
  configure sanitize
  build sanitize
}

stage_sanitize() {
  prepare_sanitize
  run_tests sanitize
}
