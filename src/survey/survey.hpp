// What excites the waves, and where, when and in which quantities they are recorded. Units are SI.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/messages.hpp"
#include "model/property.hpp"

namespace undula {

enum class WaveletShape { ricker, gaussian, gaussian_derivative, ormsby, samples };

/// A wavelet's values at equal steps in time.
struct WaveletSamples {
  double start = 0;
  double interval = 0;
  std::vector<double> values;
};

enum class SourceType { pressure, force, moment, current, sheet };

inline constexpr std::array source_type_names{"pressure", "force", "moment", "current", "sheet"};

constexpr bool is_electric(SourceType type) { return type == SourceType::current || type == SourceType::sheet; }

struct Source {
  Position position;
  double frequency = 0;  ///< Hz; of Ricker's wavelet, the Gaussian and its derivative
  double delay = 0;
  double amplitude = 1;
  Place place;
  WaveletShape wavelet = WaveletShape::ricker;
  std::array<double, 4> corners{};  ///< Hz; of Ormsby's wavelet
  std::shared_ptr<const WaveletSamples> samples{};
  std::optional<double> depth{};  ///< below the surface; the last coordinate counts only once a method has found it
  SourceType type = SourceType::pressure;
  /// The force in N, the moment tensor in N m row by row, or the current in A m; in 2D for each m. A sheet's is in A/m.
  std::vector<double> pattern{};
};

/// Part of the state at t = 0, in 1D. With x = (z - centre) / width, its shape is exp(-x^2) or cos(2 pi x).
struct InitialPulse {
  enum class Shape { gaussian, cosine };

  Shape shape = Shape::gaussian;
  double centre = 0;
  double width = 0;
  double pressure = 0;
  double velocity = 0;
  Place place{};
};

enum class Quantity {
  pressure,
  displacement,
  velocity,
  pore_pressure,
  fluid_displacement,
  fluid_velocity,
  electric_field,
  magnetic_field
};

/// In 2D, whether motion and the electric field lie in the plane or across it. The magnetic field does the opposite.
enum class Mode { psvtm, shte };

struct Receivers {
  std::string name;
  std::vector<Position> positions;
  Place place;
  std::optional<double> depth{};        ///< as for a source
  std::vector<std::string> stations{};  ///< a name a position, or none at all
  std::vector<Quantity> record{};       ///< ascending; empty until the medium at the receivers is known
};

struct TimeAxis {
  double end = 0;
  double sample_interval = 0;
  std::size_t samples = 0;  ///< at 0, sample_interval, ... up to `end`, or within rounding of it
  Place place;
};

struct Survey {
  std::vector<Source> sources;
  std::vector<Receivers> receivers;
  TimeAxis time;
  bool separate_shots = false;  ///< each source fires on its own, and has its own result
  std::vector<InitialPulse> initial{};
  Mode mode = Mode::psvtm;
};

}  // namespace undula
