// What fills a layer, or a region of a mesh.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "base/messages.hpp"
#include "media/medium.hpp"
#include "media/rock.hpp"
#include "model/property.hpp"

namespace undula {

enum class Phase { fluid, solid };

/// A medium with a value for each of its keys, and the speeds and the density that follow from them.
class Material {
 public:
  /// Nothing: a fluid without a speed.
  Material();
  /// See check_material for what can be wrong with the values. The dimension matters only if the medium is anisotropic.
  Material(const Medium& medium, std::vector<Property> values, int dimension, Place where = {});

  [[nodiscard]] const Medium& medium() const { return *medium_; }
  [[nodiscard]] Phase phase() const { return medium_->family == Family::pressure ? Phase::fluid : Phase::solid; }
  [[nodiscard]] std::span<const Property> values() const { return std::span(properties_).first(medium_->keys.size()); }

  /// The speed of its fastest wave in any direction; in porous rock, without any flow.
  [[nodiscard]] const Property& vp() const { return properties_[vp_]; }
  /// Likewise that of its slowest shear wave, which is zero in a fluid.
  [[nodiscard]] const Property& vs() const { return properties_[vs_]; }
  [[nodiscard]] const Property& rho() const { return properties_[rho_]; }
  /// The speed of its slowest body wave, which sets the size of its cells.
  [[nodiscard]] const Property& slowest() const { return slow_wave.most() > 0 ? slow_wave : properties_[slowest_]; }

  [[nodiscard]] bool is_lossy() const { return qp_ != 0; }
  /// The quality factors of a lossy material. A fluid's are the same.
  [[nodiscard]] const Property& qp() const { return properties_[qp_]; }
  [[nodiscard]] const Property& qs() const { return properties_[qp_ + 1]; }
  [[nodiscard]] bool has_one_quality() const { return qp().grid() == qs().grid() && qp().least() == qs().least(); }
  void attenuate(const Property& qp, const Property& qs);
  /// Makes vp() and the speeds of the slower waves these multiples of those at the reference frequency.
  void disperse(double of_vp, double of_slower);

  [[nodiscard]] bool varies() const { return std::ranges::any_of(values(), &Property::varies) || quality_varies(); }
  [[nodiscard]] bool quality_varies() const { return is_lossy() && (qp().varies() || qs().varies()); }
  [[nodiscard]] bool moduli_vary() const;

  /// See Property::at.
  template <typename Coordinates>
  [[nodiscard]] KeyValues values_at(const Coordinates& point) const {
    KeyValues at{};
    for (std::size_t key = 0; key < medium_->keys.size(); ++key) at[key] = properties_[key].at(point);
    return at;
  }
  template <typename Coordinates>
  [[nodiscard]] CoefficientValues coefficients_at(const Coordinates& point) const {
    return medium_->coefficients_of(values_at(point));
  }
  /// It must have pores.
  template <typename Coordinates>
  [[nodiscard]] PorousRock rock_at(const Coordinates& point) const {
    PorousRock rock;
    for (std::size_t key = 0; key < rock_members.size(); ++key) rock.*rock_members[key] = properties_[key].at(point);
    return rock;
  }
  [[nodiscard]] const Property& of_rock(double PorousRock::*member) const {
    return properties_[std::ranges::find(rock_members, member) - rock_members.begin()];
  }

  /// Its values, and then what follows from them. They may be cut to a region, but only all alike.
  [[nodiscard]] std::span<Property> properties() { return properties_; }
  [[nodiscard]] std::span<const Property> properties() const { return properties_; }

  /// Packs or unpacks what assembly needs of it; see Archive.
  template <typename Archive>
  void transfer(Archive& archive) {
    int number = medium_->number;
    archive.values(number, vp_, vs_, rho_, slowest_, qp_, pores);
    medium_ = &media()[number];
    archive.length(properties_);
    for (Property& property : properties_) property.transfer(archive);
  }

  Place place;
  std::optional<Pores> pores;  ///< of Biot's family
  Property slow_wave = 0;  ///< the lesser of vs and the speed of a rock's slow P wave, if the cells must follow that
  std::optional<Electrics> electrics;

 private:
  const Medium* medium_;
  std::vector<Property> properties_;
  std::size_t vp_ = 0, vs_ = 0, rho_ = 0, slowest_ = 0;  ///< into those
  std::size_t qp_ =
      0;  ///< likewise, or zero; then come qs, the two speeds at the reference frequency, and those dispersed
};

/// Calls visit(point) for the samples of a lattice that is as fine as all its grids, or once if it has none.
void for_each_sample(const Material& material, const std::function<void(const Position&)>& visit);

/// A property that follows from the material at each of those points.
Property derived_property(const Material& material, const std::function<double(const Position&)>& value_at);

/// A fluid if vs is zero, and else an elastic solid.
Material isotropic_material(const Property& vp, const Property& rho = density_key.example, const Property& vs = 0);

Material porous_material(const PorousRock& rock, Place place = {});

}  // namespace undula
