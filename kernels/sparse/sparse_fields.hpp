// Sparse matrices on the device, and one array that holds all the vectors between them.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "stepping/wave_fields.hpp"

namespace undula {

/// out = out_factor out + factor (matrix in + base), for vectors given by their first dofs. `out` overlaps no other.
struct SparseProduct {
  static constexpr int none = -1;

  DofIndex out = 0;
  std::int64_t rows = 0;
  double out_factor = 0;
  double factor = 1;
  int matrix = none;
  DofIndex in = 0;
  DofIndex base = none;
};

/// All zero at first. Products are only queued; reading and writing wait for them.
class SparseFields {
 public:
  virtual ~SparseFields() = default;

  /// Takes a matrix by compressed rows, and returns its number.
  virtual int add_matrix(std::span<const std::int32_t> starts, std::span<const std::int32_t> columns,
                         std::span<const double> values) = 0;
  virtual void apply(const SparseProduct& product) = 0;

  virtual void write(DofIndex first, std::span<const double> values) = 0;
  virtual void read(DofIndex first, std::span<double> values) = 0;
  virtual void clear() = 0;
};

std::unique_ptr<SparseFields> make_sparse_fields(DofIndex dofs);

}  // namespace undula
