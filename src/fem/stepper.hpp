#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fem/discretisation.hpp"
#include "stepping/method.hpp"
#include "stepping/time_scheme.hpp"

namespace undula {

/// Queues the stages of a time scheme on the device, and converts between its units and SI.
class Stepper {
 public:
  /// The buffers that the fields must have been made with.
  static constexpr BufferRows buffer_rows{.amplitudes = 3 * Method::batch_steps, .records = Method::batch_steps};

  Stepper(std::unique_ptr<WaveFields> fields, const Discretisation& discretisation, std::vector<Wavelet> wavelets,
          TimeScheme scheme);

  /// As Method::advance.
  void advance(int steps, std::span<double> records);
  bool is_bounded();

  /// The pressure in every slot, after the last step or the one before.
  [[nodiscard]] std::vector<double> pressure(int steps_back = 0);

 private:
  [[nodiscard]] std::vector<double> amplitudes(int steps) const;
  void queue_step(std::optional<int> first_source_row);

  std::unique_ptr<WaveFields> fields_;
  std::vector<Wavelet> wavelets_;
  TimeScheme scheme_;
  Slot slots_;
  double time_unit_;
  double pressure_unit_;
  std::int64_t step_ = 0;
  int current_ = 0;
  int previous_ = 1;
};

}  // namespace undula
