// Tetrahedra on a body-centred cubic lattice, whose cells all have one shape that is close to regular.
//
// The vertices lie on lines along x, and the lines in level planes. A cross-section is a mesh of triangles, and each
// triangle's prism is filled by advancing along its three lines in turn. That conforms whatever the spacings are, so
// they can follow the wavelength from plane to plane, and grow into the PML.
#pragma once

#include <optional>
#include <vector>

#include "mesh/domain/editable_mesh.hpp"
#include "mesh/domain/size_grid.hpp"

namespace undula {

class Lattice {
 public:
  /// None if the stack asks for Gmsh, or if its sizes vary so much sideways that Gmsh's cells would cost less.
  static std::optional<Lattice> where_it_pays(const LayerStack<3>& stack);

  /// The whole box, all in layer 0. Edges that are too long for a fine spot have been halved.
  [[nodiscard]] EditableMesh<3> fill() const;

  /// Of its cells at a point, along each axis.
  [[nodiscard]] Point<3> sizes_at(const Point<3>& point) const;

 private:
  struct Plane {
    double height = 0;
    double size = 0;
  };

  /// Level tops lie in its planes. Each plane has the smallest of the sizes at its height.
  Lattice(const LayerStack<3>& stack, const SizeGrid<3>& sizes);

  /// How many times more cells it has than the sizes ask for.
  [[nodiscard]] double excess(const SizeGrid<3>& sizes) const;

  [[nodiscard]] double growth(int axis, double coordinate, double size) const {
    return stack_.growth ? stack_.growth(axis, coordinate, size) : 1;
  }
  [[nodiscard]] std::size_t plane_above(double height) const;

  const LayerStack<3>& stack_;
  std::vector<Plane> planes_;  ///< from the bottom up
};

}  // namespace undula
