// The field is a sum of plane waves, each reflected and transmitted with its own coefficient.
#include "exact/half_spaces.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "base/quadrature.hpp"
#include "exact/spectra.hpp"
#include "exact/uniform.hpp"

namespace undula {
namespace {

/// One source and one receiver, with distances from the plane counted towards the source's side.
struct Path {
  int dimension;
  Material near;  ///< on the source's side
  Material far;
  double source_height;
  double receiver_height;
  double offset;
};

/// All but the direct wave, for a source exp(-i omega t).
Complex scattered_wave(const Path& path, Complex omega) {
  const double depth = path.source_height + std::abs(path.receiver_height);
  // Beyond the last branch point the waves die out with depth, or else cancel along the plane under a smooth taper.
  const double branch = std::abs(omega) / std::min(path.near.vp().least(), path.far.vp().least());
  const bool tapered = path.offset > 3 * depth;
  const double taper = 8 / path.offset;
  const double end = 1.2 * branch + (tapered ? 9 * taper : 22 / depth);

  const auto plane_wave = [&](double k) {
    const Complex near = std::sqrt(k * k - omega * omega / (path.near.vp().least() * path.near.vp().least()));
    const Complex far = std::sqrt(k * k - omega * omega / (path.far.vp().least() * path.far.vp().least()));
    const Complex reflection = (path.far.rho().least() * near - path.near.rho().least() * far) /
                               (path.far.rho().least() * near + path.near.rho().least() * far);
    const Complex wave = path.receiver_height >= 0
                             ? reflection * std::exp(-near * depth)
                             : (1.0 + reflection) * std::exp(far * path.receiver_height - near * path.source_height);
    const double along = path.dimension == 2 ? 2 * std::cos(k * path.offset) : k * j0(k * path.offset);
    return wave / near * along * (tapered ? std::erfc((k - end) / taper + 4.5) / 2 : 1);
  };

  // Panels are short near the branch points, and further out follow only the oscillation and the decay.
  const double shortest = 2 * omega.imag() / std::max(path.near.vp().least(), path.far.vp().least());
  Complex sum = 0;
  for (double k = 0; k < end;) {
    const double width = std::min(shortest + std::max(k - branch, 0.0), 10 / (path.offset + depth));
    sum += integrate(plane_wave, k, k + width, 1);
    k += width;
  }
  return sum / (4 * std::numbers::pi);
}

}  // namespace

std::vector<double> trace_in_half_spaces(const HalfSpaces& model, const Source& source, const Position& receiver,
                                         std::span<const double> times) {
  const double height = signed_distance(model.plane, source.position);
  const bool above = height >= 0;
  const Path path{.dimension = static_cast<int>(receiver.size()),
                  .near = above ? model.above : model.below,
                  .far = above ? model.below : model.above,
                  .source_height = std::abs(height),
                  .receiver_height = (above ? 1 : -1) * signed_distance(model.plane, receiver),
                  .offset = offset_along(model.plane, source.position, receiver)};
  const Spectrum spectrum(source, times.back());
  // On the plane itself a source has the mean of both sides' 1 / rho.
  const double strength =
      path.source_height < 1e-9 * path.offset ? (1 + path.near.rho().least() / path.far.rho().least()) / 2 : 1;

  std::vector<double> trace = spectrum.filtered(
      [&](std::size_t n) { return strength * scattered_wave(path, Complex(0, 1) * spectrum.rates()[n]); }, times);
  if (path.receiver_height >= 0) {
    const double distance = std::hypot(path.offset, path.receiver_height - path.source_height);
    add_direct_wave(path.dimension, path.near.vp().least(), distance, Wavelet(source), strength, times, trace);
  }
  return trace;
}

double signed_distance(const Plane& plane, const Position& point) {
  double sum = 0;
  for (std::size_t a = 0; a < point.size(); ++a) sum += plane.normal[a] * (point[a] - plane.point[a]);
  return sum / std::sqrt(std::inner_product(plane.normal.begin(), plane.normal.end(), plane.normal.begin(), 0.0));
}

double offset_along(const Plane& plane, const Position& a, const Position& b) {
  double squared = -std::pow(signed_distance(plane, a) - signed_distance(plane, b), 2);
  for (std::size_t axis = 0; axis < a.size(); ++axis) squared += std::pow(a[axis] - b[axis], 2);
  return std::sqrt(std::max(squared, 0.0));
}

}  // namespace undula
