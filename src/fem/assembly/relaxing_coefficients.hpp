// What the cells of a material need of it at a point, with or without attenuation.
#pragma once

#include <Eigen/Core>
#include <stdexcept>

#include "model/material.hpp"
#include "stepping/relaxation.hpp"

namespace undula {

/// The inertia comes first, and then the moduli. In a lossy solid those are unrelaxed, and the shares of the further
/// terms follow. In a lossy fluid the inertia is that at the centre of the band, and its product with g follows.
class RelaxingCoefficients {
 public:
  RelaxingCoefficients(const Material& material, const Relaxation& relaxation)
      : material_(&material), relaxation_(&relaxation) {
    if (material.is_lossy() && relaxation.empty())
      throw std::logic_error("a lossy material has no relaxation mechanisms");
  }

  [[nodiscard]] int size() const {
    const int moduli = material_->medium().moduli;
    if (!material_->is_lossy()) return 1 + moduli;
    return material_->phase() == Phase::fluid ? 2 + moduli : 1 + relaxation_->terms() * moduli;
  }

  /// Fills a row of that size.
  template <typename Coordinates, typename Row>
  void at(const Coordinates& point, Row&& row) {
    const Medium& medium = material_->medium();
    const std::span<const Property> properties = material_->values();
    for (std::size_t key = 0; key < properties.size(); ++key) values_[key] = properties[key].at(point);
    medium.coefficients(values_, whole_);
    for (int j = 0; j <= medium.moduli; ++j) row[j] = whole_[j];
    if (!material_->is_lossy()) return;
    const double of_p = exponent_of_quality(material_->qp().at(point));
    if (material_->phase() == Phase::fluid) {
      row[0] /= relaxation_->centre_factor(of_p);
      row[1 + medium.moduli] = row[0] * of_p;
      return;
    }
    // The moduli are linear in the squared speeds, so those without vs are the P wave's part.
    const double of_s = exponent_of_quality(material_->qs().at(point));
    if (medium.vs_key) values_[*medium.vs_key] = 0;
    const CoefficientValues p_part = medium.vs_key ? medium.coefficients_of(values_) : whole_;
    for (int term = 0; term < relaxation_->terms(); ++term) {
      const auto factor = [&](double g) {
        return term == 0 ? relaxation_->unrelaxed_factor(g) : relaxation_->share(term, g);
      };
      const double p = factor(of_p);
      const double s = factor(of_s);
      for (int j = 1; j <= medium.moduli; ++j)
        row[term * medium.moduli + j] = p * p_part[j] + s * (whole_[j] - p_part[j]);
    }
  }

 private:
  const Material* material_;
  const Relaxation* relaxation_;
  KeyValues values_{};
  CoefficientValues whole_{};
};

}  // namespace undula
