#include <fmt/format.h>

#include <tuple>

#include "case/case.hpp"
#include "case/toml/fields.hpp"
#include "media/anisotropic.hpp"
#include "planning/case_description.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

/// The shortest digits that read back to the same number.
std::string value_text(double number) { return fmt::format("{}", number); }
std::string value_text(int number) { return std::to_string(number); }
std::string value_text(bool truth) { return truth ? "true" : "false"; }
std::string value_text(const Position& position) { return fmt::format("[{}]", fmt::join(position, ", ")); }

std::string value_text(const std::string& text) { return toml_string(text); }

/// Or a literal would be taken for a bool.
std::string value_text(const char* text) { return value_text(std::string(text)); }

template <typename Entry>
std::string value_text(const std::vector<Entry>& entries) {
  std::string text = "[\n";
  for (const Entry& entry : entries) text += fmt::format("  {},\n", value_text(entry));
  return text + "]";
}

std::string value_text(const SurfaceShape& surface) {
  if (const auto* table = std::get_if<HeightTable>(&surface)) return value_text(table->points);
  const auto& plane = std::get<Plane>(surface);
  if (plane.point.size() == 1) return value_text(plane.point.front());
  return fmt::format("{{ point = {}, normal = {} }}", value_text(plane.point), value_text(plane.normal));
}

/// The reader leaves each grid the table that reads it again. That of an array lacks only a file of its raw values.
std::string value_text(const Property& property) {
  const PropertyGrid* const grid = property.grid();
  if (grid == nullptr) return value_text(property.least());
  if (!grid->provenance.empty()) return grid->provenance;
  return fmt::format("{{ origin = {}, shape = [{}], spacing = {} }}  # an array of {:.7g} to {:.7g}, without a file",
                     value_text(grid->origin), fmt::join(grid->shape, ", "), value_text(grid->spacing),
                     property.least(), property.most());
}

std::string value_text(const std::vector<std::vector<Property>>& matrix) {
  std::string text = "[\n";
  for (const std::vector<Property>& row : matrix) {
    std::vector<std::string> entries;
    entries.reserve(row.size());
    for (const Property& entry : row) entries.push_back(value_text(entry));
    text += fmt::format("  [{}],\n", fmt::join(entries, ", "));
  }
  return text + "]";
}

std::string value_text(const WaveletSamples& samples) {
  return fmt::format("{{ start = {}, interval = {}, values = {} }}", samples.start, samples.interval,
                     value_text(samples.values));
}

std::string value_text(BoundaryCondition condition) {
  return value_text(condition == BoundaryCondition::free    ? "free"
                    : condition == BoundaryCondition::rigid ? "rigid"
                                                            : "absorbing");
}

std::string value_text(Precision precision) { return value_text(precision == Precision::single ? "single" : "double"); }
std::string value_text(Sampling sampling) { return value_text(sampling == Sampling::point ? "point" : "antialiased"); }

class Writer {
 public:
  void table(std::string_view heading) { text_ += fmt::format("{}{}\n", text_.empty() ? "" : "\n", heading); }

  template <typename T>
  void entry(const std::string& key, const T& value) {
    const bool bare = !key.empty() && key.find_first_not_of("abcdefghijklmnopqrstuvwxyz_") == std::string::npos;
    text_ += fmt::format("{} = {}\n", bare ? key : value_text(key), value_text(value));
  }

  template <typename T>
  void entry(const std::string& key, const std::optional<Given<T>>& choice) {
    if (choice) entry(key, choice->value);
  }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string text_;
};

/// The rows of a stiffness. In 2D it lacks those with y.
std::vector<std::vector<Property>> stiffness_rows(const Material& material, int dimension) {
  const std::vector<int> strains = dimension == 3 ? std::vector{0, 1, 2, 3, 4, 5} : std::vector{0, 2, 4};
  std::vector<std::vector<Property>> rows;
  for (const int row : strains) {
    rows.emplace_back();
    for (const int column : strains) rows.back().push_back(material.values()[stiffness_entry(row, column)]);
  }
  return rows;
}

void write(Writer& out, const Material& material, int dimension) {
  if (material.pores) {
    for (std::size_t key = 0; key < rock_members.size(); ++key) {
      const Property& value = material.values()[key];
      if (value.most() > 0 || value.grid() != nullptr || rock_members[key] == &PorousRock::viscosity)
        out.entry(material.medium().keys[key].name, value);
    }
    if (material.pores->are_sealed) out.entry("pores", "sealed");
  } else {
    for (const bool optional : {false, true}) {
      for (auto value = material.values().begin(); const Key& key : material.medium().keys) {
        const bool is_left_out = (key.zero_in_water && value->most() == 0) || (key.only_in_3d && dimension < 3);
        if (key.is_optional == optional && key.row < 0 && !is_left_out) out.entry(key.name, *value);
        if (key.is_optional == optional && key.column == 0) out.entry(key.name, stiffness_rows(material, dimension));
        ++value;
      }
    }
  }
  if (material.is_lossy()) out.entry("qp", material.qp());
  if (material.is_lossy() && material.phase() == Phase::solid) out.entry("qs", material.qs());
  if (!material.electrics) return;
  out.entry("conductivity", material.electrics->conductivity);
  out.entry("permittivity", material.electrics->permittivity);
  if (material.pores) out.entry("coupling", material.electrics->coupling);
}

void write(Writer& out, const Domain& domain, int dimension) {
  out.table("[domain]");
  out.entry("min", domain.min);
  out.entry("max", domain.max);
  for (const Layer& layer : domain.layers) {
    out.table("[[layer]]");
    out.entry("top", layer.top);
    write(out, layer.material, dimension);
  }
}

void write(Writer& out, const MeshFile& mesh, int dimension) {
  out.table("[mesh]");
  out.entry("file", std::filesystem::absolute(mesh.file).string());
  out.entry("scale", mesh.scale);
  for (const RegionMaterial& material : mesh.materials) {
    out.table("[[material]]");
    out.entry("region", material.region);
    write(out, material.material, dimension);
  }
}

void write(Writer& out, const Boundaries& boundary) {
  out.table("[boundary]");
  if (boundary.fallback) out.entry("default", *boundary.fallback);
  for (const NamedBoundary& condition : boundary.conditions) out.entry(condition.name, condition.condition);
}

void write(Writer& out, const ElectricBoundaries& conditions) {
  if (conditions.sides == ElectricBoundaries{}.sides) return;
  out.table("[electromagnetic_boundary]");
  for (std::size_t side = 0; side < conditions.sides.size(); ++side) {
    if (conditions.sides[side] == ElectricCondition::open) continue;
    out.entry(ElectricBoundaries::side_names[side],
              ElectricBoundaries::condition_names[static_cast<int>(conditions.sides[side])]);
  }
}

/// Beside a depth, points have only their horizontal coordinates.
std::vector<Position> as_given(std::vector<Position> points, const std::optional<double>& depth) {
  if (!depth) return points;
  for (Position& point : points) point.pop_back();
  return points;
}

void write_type(Writer& out, const Source& source) {
  const char* const type = source_type_names[static_cast<int>(source.type)];
  out.entry("type", type);
  if (source.type == SourceType::pressure) return;
  const char* const key = is_electric(source.type) ? "current" : type;
  if (source.pattern.size() == 1) return out.entry(key, source.pattern.front());
  if (source.type != SourceType::moment) return out.entry(key, source.pattern);
  std::vector<Position> rows(source.position.size());
  for (std::size_t i = 0; i < source.pattern.size(); ++i) rows[i / rows.size()].push_back(source.pattern[i]);
  out.entry(type, rows);
}

void write_wavelet(Writer& out, const Source& source) {
  if (source.wavelet == WaveletShape::samples) {
    out.entry("wavelet", *source.samples);
  } else {
    out.entry("wavelet", std::string(wavelet_names[static_cast<std::size_t>(source.wavelet)]));
    if (source.wavelet == WaveletShape::ormsby) {
      out.entry("corners", Position(source.corners.begin(), source.corners.end()));
    } else {
      out.entry("frequency", source.frequency);
    }
  }
  out.entry("delay", source.delay);
  out.entry("amplitude", source.amplitude);
}

/// Neighbours that differ only in their position share a table, and so the samples of their wavelet.
void write(Writer& out, const std::vector<Source>& sources) {
  const auto traits = [](const Source& s) {
    return std::tie(s.wavelet, s.frequency, s.corners, s.samples, s.delay, s.amplitude, s.depth, s.type, s.pattern);
  };
  for (auto next = sources.begin(); next != sources.end();) {
    const Source& first = *next;
    std::vector<Position> points;
    for (; next != sources.end() && traits(*next) == traits(first); ++next) points.push_back(next->position);
    points = as_given(std::move(points), first.depth);
    out.table("[[source]]");
    write_type(out, first);
    if (points.size() == 1) {
      out.entry("position", points.front());
    } else {
      out.entry("positions", points);
    }
    if (first.depth) out.entry("depth", *first.depth);
    write_wavelet(out, first);
  }
}

void write(Writer& out, const InitialPulse& pulse) {
  out.table("[[initial]]");
  out.entry("shape", std::string(pulse.shape == InitialPulse::Shape::gaussian ? "gaussian" : "cosine"));
  out.entry("position", Position{pulse.centre});
  out.entry("width", pulse.width);
  out.entry("pressure", pulse.pressure);
  out.entry("velocity", pulse.velocity);
}

void write(Writer& out, const Receivers& group) {
  out.table("[[receivers]]");
  out.entry("name", group.name);
  out.entry("positions", as_given(group.positions, group.depth));
  if (group.depth) out.entry("depth", *group.depth);
  if (!group.stations.empty()) out.entry("stations", group.stations);
  std::vector<std::string> names;
  names.reserve(group.record.size());
  for (const Quantity quantity : group.record) names.emplace_back(traits_of(quantity).name);
  if (!names.empty()) out.entry("record", names);
}

void write(Writer& out, const TimeAxis& time) {
  out.table("[time]");
  out.entry("end", time.end);
  out.entry("sample_interval", time.sample_interval);
}

void write(Writer& out, const Options& solver) {
  out.table("[solver]");
  out.entry("tolerance", solver.tolerance ? solver.tolerance->value : Options::default_tolerance);
  if (solver.method.value == MethodName::fem) {
    out.entry("method", std::string(solver.chooses_method ? "auto" : "fem"));
    out.entry("degree", solver.degree);
    out.entry("element", solver.element);
    out.entry("skip_quiet", solver.skip_quiet);
  } else if (solver.method.value == MethodName::trefftz) {
    out.entry("method", "trefftz");
    out.entry("degree", solver.degree);
    out.entry("flux_alpha", solver.flux_alpha);
    out.entry("flux_beta", solver.flux_beta);
  } else if (solver.method.value == MethodName::nonconforming) {
    out.entry("method", "nonconforming");
    out.entry("element", solver.element);
  } else {
    out.entry("method", "fdm");
    out.entry("space_order", solver.space_order);
    out.entry("sampling", solver.sampling);
  }
  if (solver.method.value != MethodName::trefftz) out.entry("time_order", solver.time_order);
  out.entry("size", solver.size);
  out.entry("precision", solver.precision);
  out.entry("dt", solver.dt);
  out.entry("absorbing_thickness", solver.absorbing_thickness);
  // Fingerprints hash this text, so keys that the first release lacked are left out at their defaults.
  if (solver.error_check && !solver.error_check->value) out.entry("error_check", solver.error_check);
  out.entry("refinement", solver.refinement);
  out.entry("work_budget", solver.work_budget);
  if (solver.min_offset && solver.min_offset->value > 0) out.entry("min_offset", solver.min_offset);
}

void write(Writer& out, const OutputOptions& output) {
  if (output.snapshot_times.empty() && !output.mesh && !output.segy && !output.checkpoint_interval) return;
  out.table("[output]");
  if (!output.snapshot_times.empty()) out.entry("snapshot_times", output.snapshot_times);
  if (output.mesh) out.entry("mesh", *output.mesh);
  out.entry("segy", output.segy);
  if (output.checkpoint_interval) out.entry("checkpoint_interval", *output.checkpoint_interval);
}

}  // namespace

std::string to_toml(const CaseDescription& description) {
  Writer out;
  std::visit([&](const auto& geometry) { write(out, geometry, description.model.dimension); },
             description.model.geometry);
  if (description.model.reference_frequency) out.table("[attenuation]");
  out.entry("reference_frequency", description.model.reference_frequency);
  write(out, description.model.boundary);
  write(out, description.model.electric_boundaries);
  write(out, description.survey.sources);
  for (const InitialPulse& pulse : description.survey.initial) write(out, pulse);
  for (const Receivers& group : description.survey.receivers) write(out, group);
  if (description.survey.separate_shots) {
    out.table("[survey]");
    out.entry("separate_shots", true);
  }
  write(out, description.survey.time);
  write(out, description.options);
  if (description.survey.mode == Mode::shte) out.entry("mode", "shte");
  write(out, description.options.output);
  return out.text();
}

}  // namespace undula
