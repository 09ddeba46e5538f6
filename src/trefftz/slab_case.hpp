// A case with its mesh, in any dimension.
#pragma once

#include "trefftz/slab_choice.hpp"
#include "undula/result.hpp"

namespace undula::trefftz {

struct Station {
  VectorXd point;               ///< in the mesh's coordinates
  std::vector<Index> cells;     ///< all that touch it
  std::optional<Phase> held{};  ///< the medium that a boundary holds at rest there
};

/// The points of the snapshots.
struct Canvas {
  Geometry geometry;
  MatrixXd points;                            ///< in the mesh's coordinates
  std::vector<std::vector<Index>> of_cell{};  ///< the points that each cell touches
};

struct SlabCase {
  CaseDescription description;  ///< with points where they are used
  SlabMesh mesh{};
  std::vector<Station> stations{};  ///< the sources, and then the receivers
  int degree = 0;
  std::optional<double> size{};  ///< the key that would give the same mesh again, if there is one
  Weakness weakness{};
  double origin = 0;  ///< in 1D, the height from which the mesh's coordinates count
  ModelMesh model{};
  Canvas canvas{};
};

/// Both refuse a job that is too large before they mesh it.
SlabCase mesh_line(const CaseDescription& description, const Observer& observer);
SlabCase mesh_simplices(const CaseDescription& description, const Observer& observer);

}  // namespace undula::trefftz
