#include "kernels/fem/fused_update.hpp"

namespace undula::kernels {

template PatchUpdate<float> find_patch_update<float, Acoustic<3>>(std::string_view element);
template PatchUpdate<double> find_patch_update<double, Acoustic<3>>(std::string_view element);

}  // namespace undula::kernels
