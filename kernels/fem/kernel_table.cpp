#include "kernels/fem/kernel_table.hpp"

#include <stdexcept>

#include "built_in_media.hpp"

namespace undula::kernels {

template <typename Real>
std::vector<MediumKernels<Real>>& kernel_table() {
  static std::vector<MediumKernels<Real>> table = [] {
    std::vector<MediumKernels<Real>> built_in;
    for_each_built_in_medium([&](auto medium) { built_in.push_back(medium_kernels<decltype(medium), Real>()); });
    return built_in;
  }();
  return table;
}

template <typename Real>
Kernels<Real> find_kernels(std::string_view medium, int dimension, std::string_view element) {
  for (const MediumKernels<Real>& row : kernel_table<Real>()) {
    if (row.medium == medium) return (dimension == 2 ? row.in_2d : row.in_3d)(element);
  }
  throw std::logic_error("no kernels were built for the medium " + std::string(medium));
}

template decltype(kernel_table<float>) kernel_table<float>;
template decltype(kernel_table<double>) kernel_table<double>;
template decltype(find_kernels<float>) find_kernels<float>;
template decltype(find_kernels<double>) find_kernels<double>;

}  // namespace undula::kernels
