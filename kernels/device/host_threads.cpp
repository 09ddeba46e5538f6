#include "kernels/device/host_threads.hpp"

#include <omp.h>

namespace undula::kernels {

int default_host_threads() { return omp_get_max_threads(); }

}  // namespace undula::kernels
