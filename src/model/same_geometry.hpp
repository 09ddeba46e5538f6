#pragma once

#include "model/model.hpp"

namespace undula {

/// Refuses a model that differs from the planned one in more than the values of its materials. Both are valid.
void check_same_geometry(const Model& model, const Model& planned);

}  // namespace undula
