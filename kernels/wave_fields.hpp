// The host's handle on the device. It includes no Kokkos, so host code cannot reach a device view.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "kernels/layout.hpp"

namespace undula {

/// out = out_factor out + base_factor base + operator_factor (A in + M^-1 f), on fields given by their numbers.
struct Update {
  int out = 0;
  int base = 0;
  int in = 0;
  double out_factor = 0;
  double base_factor = 0;
  double operator_factor = 0;
  std::optional<int> source_row = std::nullopt;  ///< the amplitudes that make f; without it f = 0
};

/// Three fields and the operator between them. Calls only queue work, unless they return data.
class WaveFields {
 public:
  static constexpr int count = 3;

  virtual ~WaveFields() = default;

  virtual void update(const Update& update) = 0;

  /// Rows of one amplitude a source, for later updates to name.
  virtual void set_amplitudes(std::span<const double> rows) = 0;
  /// Samples the field at the receivers, into a row that stays on the device.
  virtual void record(int field, int row) = 0;
  /// The first recorded rows.
  virtual void fetch_records(std::span<double> rows) = 0;

  virtual void assign(int field, std::span<const double> values) = 0;
  virtual void fetch(int field, std::span<double> values) = 0;
  virtual void clear(int field) = 0;
  /// field += factor other
  virtual void add(int field, double factor, int other) = 0;
  /// The sum of a b weight over all slots, in an order that does not depend on the threads.
  virtual double dot(int a, int b, int weight) = 0;
  /// False if a value is larger than `limit` in magnitude, or is NaN.
  virtual bool is_bounded(int field, double limit) = 0;
};

struct BufferRows {
  int amplitudes = 0;
  int records = 0;
};

/// All fields start at zero. `Real` is float or double.
template <typename Real>
std::unique_ptr<WaveFields> make_wave_fields(std::string_view element, const PatchLayout& layout,
                                             const AcousticOperator& wave_operator, const PointOperators& points,
                                             BufferRows rows);

}  // namespace undula
