# shellcheck shell=bash
# shellcheck disable=SC2154 # .ci/run sets the variables
# The stages that build for GPUs. They need no device, and hide any that there is.

# A run of the elements ends with one line that says why, and all that needs no device works.
check_without_gpu() (
  local program=build/$1/undula result=$scratch/$1.h5 status=0 message
  export CUDA_VISIBLE_DEVICES=-1 HIP_VISIBLE_DEVICES=-1
  message=$("$program" run examples/dip-2d.toml -o "$result" 2>&1) || status=$?
  [[ $status == 1 && $message == "error: no GPU was found"* && $message != *$'\n'* && ! -e $result ]] ||
    fail "without a GPU, $program run ended with status $status and said: $message"

  "$program" --version
  "$program" run examples/dip-2d.toml -o "$result" --set solver.method=fdm --threads 2 2>&1 | tee "$scratch/$1.log"
  grep -q '2 threads' "$scratch/$1.log" || fail "the finite differences of $program did not get their threads"
  "$program" compare "$result" "$result" --tolerance 1e-12
  "$program" plot "$result" -o "$scratch/$1.png"
)

# check_gpu_build BACKEND WITH_TEST_KERNELS
check_gpu_build() {
  require_gpu_compiler "$1"
  configure "$1" -DUNDULA_WERROR=ON "-DUNDULA_TEST_KERNELS=$2"
  build "$1"
  check_without_gpu "$1"
  python3 -B perf/gpu_resources.py "build/$1"
}

# The emulator takes the place of CUDA's runtime, which must therefore be a shared library.
stage_cuda() { NVCC_APPEND_FLAGS=--cudart=shared check_gpu_build cuda "$is_full"; }

# It uses the builds that the stages `tests` and `cuda` leave.
stage_emulated() {
  local emulator=${UNDULA_EMULATOR:-$project_root/../shared/gpu}
  if [[ ! -x $emulator/run-emulated ]]; then
    say "skipped: there is no GPU emulator in $emulator, so the CUDA kernels are compiled but not run"
    return
  fi
  [[ -x build/cuda/undula && -x build/release/undula ]] || fail "the stage emulated needs the stages tests and cuda"
  export EMULATED_GPU_ALLOW='^$'
  EMULATED_GPU_WORK=build UNDULA_CPU=build/release/undula "$emulator/run-emulated" . '^(porous-2d|trefftz-1d|ranks-2d)$'
  "$(python_with h5py)" -B tests/gpu/compare_with_cpu.py build/release build/cuda --quick --emulator build/emulator
}

stage_hip() { check_gpu_build hip false; }
