#include "planning/porous_waves.hpp"

#include <fmt/format.h>

#include <numbers>

#include "model/biot.hpp"
#include "model/materials.hpp"
#include "planning/error_budget.hpp"

namespace undula {
namespace {

/// Under a stronger drag the slow wave only diffuses, within a layer far thinner than any seismic wavelength.
bool slow_wave_travels(const Biot& biot, double omega) { return biot.drag <= 10 * omega * biot.inertia; }

/// A PML multiplies the eddies of a fluid with little drag by e in about 30 radians.
bool eddies_can_grow(const Biot& biot, double omega, double seconds) {
  return biot.drag < omega * biot.inertia / 2 && omega * seconds > 80;
}

}  // namespace

CaseDescription with_porous_waves(CaseDescription description) {
  if (!is_porous(description.model)) return description;
  const double omega = ErrorBudget(description).typical_omega();
  visit_materials(description.model, [&](Material& material) {
    if (!material.rock) return;
    const Biot biot = biot_of(material);
    if (biot.drag > 0) description.options.time_order = {2, description.place};
    material.rock->flows_freely = eddies_can_grow(biot, omega, description.survey.time.end);
    if (!slow_wave_travels(biot, omega)) return;
    const double speed = 1 / waves_of(without_drag(biot), 1).slow.g.real();
    if (speed < material.vs().least()) material.slow_wave = speed;
  });
  return description;
}

Report describe_rocks(const CaseDescription& description) {
  if (description.survey.sources.empty()) return {};
  const double typical = ErrorBudget(description).typical_omega();
  const double given = description.survey.sources.front().frequency;
  const double omega = given > 0 ? 2 * std::numbers::pi * given : typical;
  const char* const kind = std::holds_alternative<Domain>(description.model.geometry) ? "layer" : "material";
  Report report;
  int number = 0;
  visit_materials(description.model, [&](const Material& material) {
    std::string label = fmt::format("{} {}", kind, ++number);
    const auto add = [&](std::string line) { report.emplace_back(std::exchange(label, ""), std::move(line)); };
    if (material.rock) {
      const Biot biot = biot_of(material);
      const auto [fast, slow, shear] = waves_of(biot, {0, omega});
      add(fmt::format("fast P {:.6g}, slow P {:.6g} and S {:.6g} m/s at {:.4g} Hz", omega / fast.g.imag(),
                      omega / slow.g.imag(), omega / shear.g.imag(), omega / (2 * std::numbers::pi)));
      if (!slow_wave_travels(biot, typical))
        add(fmt::format("the slow wave fades within {:.2g} m, and the cells do not follow it", 1 / slow.g.real()));
    }
    if (material.electrics) {
      const auto [conductivity, permittivity, coupling] = *material.electrics;
      add(fmt::format("conductivity {:.4g} S/m, permittivity {:.4g}, coupling {:.4g} A/(Pa m)", conductivity,
                      permittivity, coupling));
    }
  });
  return report;
}

}  // namespace undula
