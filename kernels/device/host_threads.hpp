#pragma once

namespace undula::kernels {

/// OMP_NUM_THREADS, or else every core. It has a source of its own, since a GPU's compiler need not know OpenMP.
int default_host_threads();

}  // namespace undula::kernels
