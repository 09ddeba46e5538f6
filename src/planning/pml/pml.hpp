// A perfectly matched PML: along the sides of a box, each coordinate is stretched by
//
//   S = 1 + damping(x) / (d/dt + shift + shift_slope damping(x)),
//
// so that a wave enters without a reflection at any angle, and fades. It would amplify a wave whose phase runs against
// its energy, so where solids guide such waves a side is a sponge instead: a drag on all motion. Against those of an
// anisotropic solid, a weak drag is added to the PML.
#pragma once

#include <array>
#include <functional>
#include <string>

#include "base/archive.hpp"
#include "planning/error_budget.hpp"

namespace undula {

struct PmlSide {
  double start = 0;         ///< the coordinate at which the PML begins
  double thickness = 0;     ///< m; zero where there is no PML
  double peak_damping = 0;  ///< 1/s, at its far side
  double peak_drag = 0;     ///< likewise: of a sponge, which has no damping, or against backward waves

  [[nodiscard]] bool is_sponge() const { return peak_drag > 0 && peak_damping == 0; }
};

struct Pml {
  std::array<std::array<PmlSide, 2>, 3> sides{};  ///< for each axis, at its low and its high end
  double shift = 0;                               ///< 1/s; it lets a steady pressure leak away
  double shift_slope = 0;                         ///< it keeps the PML of a solid stable
  int power = 2;                                  ///< of the depth, with which the damping grows
  double needed_thickness = 0;                    ///< m: what the tolerance asks of the thickest side

  [[nodiscard]] bool empty() const;
  /// In 1/s, at the user's coordinate along that axis; zero inside the box.
  [[nodiscard]] double damping(int axis, double coordinate) const;
  [[nodiscard]] double drag(int axis, double coordinate) const;
  [[nodiscard]] bool has_sponge() const;
  [[nodiscard]] bool has_drag() const;
  /// "120 to 180 m thick", for people.
  [[nodiscard]] std::string description(int dimension) const;
};

/// Checkpoints store this: a change needs a new version of their format.
void transfer(Archive& archive, Pml& pml);

/// What sizing a PML needs to know of a model.
struct OpenBox {
  struct Side {
    BoundaryCondition condition = BoundaryCondition::free;
    double slowest = 0;  ///< m/s, of the materials that reach it
    double fastest = 0;
    double slant =
        0;  ///< of a plane that goes on through it: its slope to the normal, times its reflection coefficient
    double coarsest = 0;        ///< m/s: the largest geometric mean of a material's two speeds
    double softest = HUGE_VAL;  ///< m/s: the range of its solids' vs
    double hardest = 0;
    double speed_ratio = 0;      ///< the largest vp / vs of a solid
    bool free_flow = false;      ///< whether the fluid of a porous rock flows freely there
    double backward_growth = 0;  ///< see growth_of_backward_waves
    bool has_plate = false;      ///< whether a solid lies on a fluid there, and so guides Lamb waves

    void include(double vp, double vs_or_vp) {
      slowest = std::min(slowest, vs_or_vp);
      fastest = std::max(fastest, vp);
      coarsest = std::max(coarsest, std::sqrt(vp * vs_or_vp));
      if (vs_or_vp == vp) return;
      softest = std::min(softest, vs_or_vp);
      hardest = std::max(hardest, vs_or_vp);
      speed_ratio = std::max(speed_ratio, vp / vs_or_vp);
    }
  };

  Position low;
  Position high;
  std::array<std::array<Side, 2>, 3> sides{};
  bool uniform = true;
  double boundary_gap = 0;  ///< see smallest_boundary_gap

  /// Makes the PML serve another model in the same box too.
  void include(const OpenBox& other);
};

OpenBox open_box_of_domain(const Model& model, const Survey& survey);

/// At grazing incidence an interface reflects as a free boundary does, a little way behind it. This is the
/// smallest_boundary_gap to those, for the points in the fluids of a [domain].
double interface_gap(const CaseDescription& description, double omega);

/// The least depth, in m, at which a method lets a wave fade to 1/e without a reflection above `error` of its own
/// making. Its arguments are the side's speeds and that error.
using EntryDepth = std::function<double(const OpenBox::Side& side, double error)>;

/// Outside the box, and as thick as the tolerance needs unless the case says how thick. `unrefined` is the PML at a
/// refinement of zero: whatever the prediction says, a coarser run has a thinner one, and a finer run a thicker.
Pml pml_around(const OpenBox& box, const CaseDescription& description, const ErrorBudget& budget,
               const EntryDepth& entry_depth, int power, const Pml* unrefined);

/// A dipping plane that leaves a [domain] through an upright side may go on into the PML of the bottom or the top,
/// which is too thin for it. This moves those out of its way.
void keep_clear_of_planes(Pml& pml, const Model& model);

/// Warns if the case gives a thickness that is too small for its tolerance, or keeps a PML that may be unstable.
void warn_about_pml(const Pml& pml, const CaseDescription& description, const Observer& observer);

/// A model whose [domain] includes the PML and ends in free boundaries. Planes continue unbent; tables and grids
/// continue with their values on the old sides.
[[nodiscard]] Model extended_by(const Pml& pml, const Model& model);

}  // namespace undula
