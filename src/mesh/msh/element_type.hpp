#pragma once

#include "mesh/msh/cursor.hpp"

namespace undula::msh {

struct ElementType {
  int number = 0;  ///< Gmsh's
  int dimension = 0;
  int corners = 0;  ///< they come first among the nodes
  int nodes = 0;
};

/// Reads the number of a type. Refuses all but points, lines, triangles, quadrilaterals and tetrahedra.
ElementType read_element_type(Cursor& cursor);

}  // namespace undula::msh
