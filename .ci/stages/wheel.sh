# shellcheck shell=bash
# shellcheck disable=SC2154 # .ci/run sets the variables
# The stage that meets the project as a user of pip does: through a wheel and a git URL, in new virtual environments.

# with_shared_objects COMMAND... builds with the flags and the relative paths of the stages `tests` and `package`.
# Only a full run compiles kernels for AVX-512 on a CPU that cannot check them.
with_shared_objects() {
  local options=UNDULA_WERROR=ON
  $is_full || runs_x86_64 v4 || options+=';UNDULA_ALSO_AVX512=OFF'
  CCACHE_BASEDIR=$scratch/wheel TMPDIR=$scratch/wheel CXX=c++ SKBUILD_CMAKE_DEFINE=$options \
    SKBUILD_BUILD_DIR=build/wheel CMAKE_BUILD_PARALLEL_LEVEL=$(build_jobs) "$@"
}

# install_anew FOLDER WHAT
install_anew() {
  quietly pip.log /usr/bin/python3 -m venv "$1"
  quietly pip.log "$1/bin/python" -m pip install --no-compile "$2"
}

# use_installation FOLDER KERNELS has nothing else on PATH: no compiler, and no Gmsh but PyPI's.
use_installation() (
  local bin=$PWD/$1/bin
  mkdir -p "$1-work" && cd "$1-work"
  env -u PYTHONPATH -u UNDULA_PYTHON "PATH=$bin" "$bin/python" -I "$project_root/tests/package/use_installation.py" "$2"
)

check_carried_libraries() {
  local outside
  outside=$(ldd from-wheel/lib/*/site-packages/undula_solver/*/{undula,solver*.so} |
    awk '$2 == "=>" && $3 !~ /undula\.libs/ { print $1 }' | sort -u |
    grep -vE '^(libc|libm|libstdc\+\+|libgcc_s|libz|libresolv|libpthread|libdl)\.so' || true)
  [[ -z $outside ]] || fail "the wheel needs these libraries of the system: $outside"
}

check_wheel_on_older_cpus() {
  local chosen
  chosen=$(qemu-x86_64 -cpu Haswell from-wheel/bin/python -I -c \
    'import undula.kernels; print(undula.kernels.chosen_folder().name)' 2>qemu.log)
  [[ $chosen == avx2 ]] || fail "on a Haswell the wheel chooses the kernels '$chosen'"
  refuses_cpu IvyBridge from-wheel/bin/python from-wheel/bin/undula --version
}

stage_wheel() (
  if ! on_debian_12 || [[ $(uname -m) != x86_64 ]]; then
    say "skipped: the wheel is checked on Debian 12 on x86-64"
    return
  fi
  require git:git qemu-user:qemu-x86_64
  local best=AVX2 wheel
  runs_x86_64 v4 && best=AVX-512
  mkdir -p "$scratch/wheel" && cd "$scratch/wheel"

  git -c advice.detachedHead=false clone --quiet "file://$project_root" clone
  wheel=$(with_shared_objects clone/scripts/wheel)
  install_anew from-wheel "$wheel"
  rm -rf clone
  check_carried_libraries
  PROJ_DATA=$PWD/nowhere use_installation from-wheel "$best"
  [[ $best == AVX2 ]] || PROJ_DATA=$PWD/nowhere UNDULA_KERNELS=avx2 use_installation from-wheel AVX2
  check_wheel_on_older_cpus

  with_shared_objects install_anew from-git "git+file://$project_root@$(git -C "$project_root" rev-parse HEAD)"
  use_installation from-git "$best"
)
