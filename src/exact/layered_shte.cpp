// In each layer, with the depth z,  E'' = ge^2 E  and  u = drive E + h,  where  h'' = gs^2 h.
// E, E', u and G u' are continuous.
#include "exact/layered_shte.hpp"

#include <algorithm>

#include "exact/spectra.hpp"
#include "mesh/boundaries.hpp"
#include "model/biot.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

/// f'' = g^2 f within a layer, from its values at both ends. No exponential grows.
struct Decay {
  Complex g;
  double thickness = 0;

  /// The share of the value at one end, at that distance from it.
  [[nodiscard]] Complex share(double distance) const {
    return (std::exp(-g * distance) - std::exp(-g * (2 * thickness - distance))) /
           (1.0 - std::exp(-2.0 * g * thickness));
  }
  /// The outward slope at an end is  own  times the value there, plus  other  times that at the other end.
  [[nodiscard]] Complex own() const { return g - other() * std::exp(-g * thickness); }
  [[nodiscard]] Complex other() const {
    return -2.0 * g * std::exp(-g * thickness) / (1.0 - std::exp(-2.0 * g * thickness));
  }
};

/// The values at the ends of the layers, where the outward fluxes of the layers add up to `loads`.
std::vector<Complex> balance(const std::vector<Decay>& layers, const std::vector<double>& moduli,
                             std::vector<Complex> loads, bool bottom_is_zero) {
  std::vector<Complex> pivots(loads.size());
  for (std::size_t i = 0; i < layers.size(); ++i) {
    const Complex link = moduli[i] * layers[i].other();
    pivots[i] += moduli[i] * layers[i].own();
    pivots[i + 1] = moduli[i] * layers[i].own() - link * link / pivots[i];
    loads[i + 1] -= link * loads[i] / pivots[i];
  }
  loads.back() = bottom_is_zero ? 0 : loads.back() / pivots.back();
  for (std::size_t i = layers.size(); i-- > 0;)
    loads[i] = (loads[i] - moduli[i] * layers[i].other() * loads[i + 1]) / pivots[i];
  return loads;
}

/// The fields under a sheet of 1 A/m times exp(s t).
class Column {
 public:
  Column(const Domain& domain, const std::vector<double>& heights, Complex s) : heights_(heights) {
    std::vector<double> moduli;
    for (std::size_t i = 0; i < domain.layers.size(); ++i) {
      const Material& material = domain.layers[i].material;
      const auto [sigma, permittivity, coupling] = *material.electrics;
      const Biot biot = biot_of(material);
      const Complex ge = std::sqrt(s * vacuum_permeability * (sigma + s * permittivity * vacuum_permittivity));
      const BiotWave wave = material.pores ? waves_of(biot, s).shear : BiotWave{s / material.vs().least(), 0};
      electric_.push_back({ge, heights[i] - heights[i + 1]});
      seismic_.push_back({wave.g, heights[i] - heights[i + 1]});
      drives_.push_back(wave.flow * coupling * biot.drag / (biot.shear * (wave.g * wave.g - ge * ge)));
      moduli.push_back(biot.shear);
    }
    std::vector<Complex> loads(heights.size());
    loads.front() = -s * vacuum_permeability;
    e_ = balance(electric_, std::vector(moduli.size(), 1.0), loads, true);
    loads.front() = 0;
    for (std::size_t i = 0; i < moduli.size(); ++i) {
      const Complex own = moduli[i] * drives_[i] * (seismic_[i].own() - electric_[i].own());
      const Complex other = moduli[i] * drives_[i] * (seismic_[i].other() - electric_[i].other());
      loads[i] += own * e_[i] + other * e_[i + 1];
      loads[i + 1] += own * e_[i + 1] + other * e_[i];
    }
    u_ = balance(seismic_, moduli, loads, false);
  }

  [[nodiscard]] Complex at(Quantity quantity, double z) const {
    const auto i = std::count_if(heights_.begin() + 1, heights_.end() - 1, [&](double top) { return top > z; });
    const auto between = [&](const Decay& decay, Complex top, Complex bottom) {
      return top * decay.share(heights_[i] - z) + bottom * decay.share(z - heights_[i + 1]);
    };
    const Complex field = between(electric_[i], e_[i], e_[i + 1]);
    if (quantity == Quantity::electric_field) return field;
    return drives_[i] * field + between(seismic_[i], u_[i] - drives_[i] * e_[i], u_[i + 1] - drives_[i] * e_[i + 1]);
  }

 private:
  std::vector<double> heights_;
  std::vector<Decay> electric_;
  std::vector<Decay> seismic_;
  std::vector<Complex> drives_;
  std::vector<Complex> e_;
  std::vector<Complex> u_;
};

bool is_column_under_sheet(const CaseDescription& description) {
  const auto* domain = std::get_if<Domain>(&description.model.geometry);
  const auto is_free = [&](const std::string& side) {
    return condition_of_side(description.model.boundary, side) == BoundaryCondition::free;
  };
  const auto is_known = [](const Receivers& group) {
    return std::ranges::all_of(
        group.record, [](Quantity one) { return one == Quantity::displacement || one == Quantity::electric_field; });
  };
  using enum ElectricCondition;
  return domain != nullptr && description.survey.mode == Mode::shte && has_level_layers(*domain) &&
         description.survey.sources.size() == 1 && description.survey.sources.front().type == SourceType::sheet &&
         std::ranges::all_of(side_names(2), is_free) && std::ranges::all_of(description.survey.receivers, is_known) &&
         description.model.electric_boundaries.sides ==
             std::array{insulating, insulating, open, open, conducting, insulating};
}

}  // namespace

void add_exact_traces_under_sheet(const CaseDescription& description, Result& result) {
  if (!is_column_under_sheet(description)) {
    refuse(
        description.place,
        R"(there is no exact solution for this case; with fields or in the mode "shte", only for the displacement and )"
        "the electric field of level layers under a sheet, over a conducting bottom");
  }
  const auto& domain = std::get<Domain>(description.model.geometry);
  const std::vector<double> heights = Layers<2>(domain).heights_at(Point<1>(domain.min.front()));
  if (std::ranges::adjacent_find(heights) != heights.end())
    refuse(description.place, "an exact solution needs every layer within the box; remove the others");
  const Source& sheet = description.survey.sources.front();
  const Spectrum spectrum(sheet, result.time.back());
  std::vector<Column> columns;
  for (const Complex s : spectrum.rates()) columns.emplace_back(domain, heights, s);
  for (const Receivers& group : description.survey.receivers) {
    ReceiverGroup& recorded = result.receivers[group.name];
    recorded.positions = group.positions;
    for (const Quantity quantity : group.record) {
      Traces& traces = recorded.quantities[traits_of(quantity).name] = {traits_of(quantity).unit, 1, {}};
      for (const Position& position : group.positions) {
        const auto filter = [&](std::size_t n) {
          return sheet.pattern.front() * columns[n].at(quantity, position.back());
        };
        const std::vector<double> trace = spectrum.filtered(filter, result.time);
        traces.values.insert(traces.values.end(), trace.begin(), trace.end());
      }
    }
  }
}

}  // namespace undula
