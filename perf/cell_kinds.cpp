// The rate of each kind of cell over whole steps, and its share of the uniform rate. A fluid has no
// tilt, and its second Q changes from node to node, as with a grid.
//
//   cell_kinds [--once] [--full-patches] [TIME_ORDER [UNKNOWNS [ELEMENT...]]]
//
// The defaults are order 4 and 4e6 unknowns of tri4n18 and tet3n32. OMP_NUM_THREADS sets the threads. With --once each
// kind takes a single step, for gpu_counts.py. With --full-patches a small mesh has the patches of a large one.
#include <algorithm>
#include <cmath>
#include <iostream>

#include "base/stopwatch.hpp"
#include "bench/throughput.hpp"
#include "fem/assembly/discretisation.hpp"
#include "kernels/device/device.hpp"
#include "media/thomsen.hpp"
#include "stepping/stepper.hpp"

namespace undula {
namespace {

struct Kind {
  const char* name;
  bool varies;
  int damped_axes;
  int terms = 0;  ///< of a Relaxation with three mechanisms
  bool is_tilted = false;
};

constexpr std::array kinds{Kind{"uniform", false, 0},     Kind{"varying", true, 0},         Kind{"PML", false, 1},
                           Kind{"PML, varying", true, 1}, Kind{"PML, two axes", false, 2},  Kind{"one Q", false, 0, 1},
                           Kind{"two Q", false, 0, 2},    Kind{"tilted", false, 0, 0, true}};

/// Grows by a third from the top of the box to its bottom.
Property ramp(int dimension, float top) {
  PropertyGrid grid{Position(dimension), Position(dimension, 1000), std::vector<std::size_t>(dimension, 2), {}};
  grid.origin.back() = 1000;
  for (int i = 0; i < 1 << dimension; ++i) grid.values.push_back(i % 2 == 0 ? top : top * 4 / 3);
  return Property(std::make_shared<const PropertyGrid>(std::move(grid)));
}

struct Settings {
  bool once = false;
  bool has_full_patches = false;
  int order = 4;
  double unknowns = 4e6;
};

struct Run {
  Stepper stepper;
  double unknowns;
  double rate = 0;
};

/// All cells of the mesh are of that kind, and all patches are awake.
template <int Dim>
Run run_of(Mesh<Dim> mesh, const ElementDefinition& element, Phase phase, const Kind& kind, const Settings& settings) {
  const auto property = [&](float value) { return kind.varies ? ramp(Dim, value) : Property(value); };
  mesh.materials = {isotropic_material(property(3000), property(2000), phase == Phase::solid ? property(1700) : 0)};
  if (kind.is_tilted && phase == Phase::solid)
    mesh.materials = {Material(medium_named(Thomsen::name), {3000, 2000, 1700, 0.2, 0.1, 0, 30, 0}, Dim)};
  Surroundings surroundings;
  if (kind.terms > 0) {
    const Property qp = phase == Phase::fluid && kind.terms > 1 ? ramp(Dim, 30) : Property(50);
    mesh.materials.front().attenuate(qp, phase == Phase::solid && kind.terms > 1 ? 25 : qp);
    Relaxation& relaxation = surroundings.attenuation.of_phases[static_cast<int>(phase)] = {60, 60, {10, 60, 360}};
    for (int term = 0; term < kind.terms; ++term)
      relaxation.exponents.push_back(exponent_of_quality(50.0 / (1 + term)));
    relaxation.unrelaxed.assign(kind.terms, 1.05);
    relaxation.weights.assign(std::size_t{3} * kind.terms, 0.03);
  }
  for (int axis = 0; axis < kind.damped_axes; ++axis)
    surroundings.pml.sides[axis][1] = {.start = -1, .thickness = 1001, .peak_damping = 100};
  DeviceShape shape = device_shape(Dim, sizeof(float), components_of(phase, Dim), ReferenceElement(element).size());
  if (settings.has_full_patches) shape.least_patches = 0;
  const Discretisation discretisation = discretise(mesh, element, Precision::single, surroundings, shape);
  return {{discretisation.make_fields(), discretisation.units, {{}, Dim}, {settings.order, 1e-5}},
          1.0 * discretisation.components() * discretisation.dof_map.unknowns};
}

/// The kinds take turns, and each counts with its best round.
template <int Dim>
void measure(const ElementDefinition& element, Phase phase, const Settings& settings) {
  const double unknowns = settings.unknowns;
  const double cells = unknowns / components_of(phase, Dim) / nodes_per_cell(element);
  const Mesh<Dim> mesh = bench::uniform_mesh<Dim>(1000 * std::pow((Dim == 2 ? 2.3 : 7.6) / cells, 1.0 / Dim));
  std::vector<Run> runs;
  runs.reserve(kinds.size());
  for (const Kind& kind : kinds) runs.push_back(run_of(mesh, element, phase, kind, settings));
  const int steps = settings.once ? 1
                                  : std::clamp(static_cast<int>((device_is_gpu() ? 1e9 : 2e7) / unknowns), 4,
                                               WaveFields::record_rows);
  for (int round = 0; round < (settings.once ? 1 : 12); ++round) {
    for (Run& run : runs) {
      const Stopwatch stopwatch;
      run.stepper.advance(steps, {});
      const bool is_bounded = !device_is_gpu() || run.stepper.is_bounded();  // waits for the device
      if (is_bounded) run.rate = std::max(run.rate, steps * run.unknowns / stopwatch.seconds());
    }
  }
  fmt::print("{:8} {:6} {:9.2e}", element.name, phase == Phase::fluid ? "fluid" : "solid", runs[0].unknowns);
  for (const Run& run : runs) fmt::print(" {:9.0f} {:4.0f}%", run.rate / 1e6, 100 * run.rate / runs[0].rate);
  fmt::print("\n");
}

}  // namespace
}  // namespace undula

int main(int argc, char** argv) try {
  using namespace undula;
  const auto takes = [&](std::string_view flag) {
    const bool is_next = argc > 1 && argv[1] == flag;
    if (is_next) --argc, ++argv;
    return is_next;
  };
  Settings settings{.once = takes("--once"), .has_full_patches = takes("--full-patches")};
  if (argc > 1) settings.order = std::stoi(argv[1]);
  if (settings.order != 2 && settings.order != 4) throw std::invalid_argument("the time order should be 2 or 4");
  if (argc > 2) settings.unknowns = std::stod(argv[2]);
  std::vector<std::string> names{"tri4n18", "tet3n32"};
  if (argc > 3) names.assign(argv + 3, argv + argc);
  fmt::print("{}; million unknowns x steps a second\n{:15} {:>9}", device_description(), "", "unknowns");
  for (const Kind& kind : kinds) fmt::print(" {:>15}", kind.name);
  fmt::print("\n");
  for (const std::string& name : names) {
    if (std::ranges::count(element_catalogue(), name, &ElementDefinition::name) == 0)
      throw std::invalid_argument("there is no element " + name);
    const ElementDefinition& element = element_named(name);
    for (const Phase phase : {Phase::fluid, Phase::solid})
      (element.dimension == 2 ? measure<2> : measure<3>)(element, phase, settings);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
