// The sections that differ between the versions. Each function reads what lies between $Name and $EndName.
#pragma once

#include <map>
#include <utility>
#include <vector>

#include "mesh/msh/builder.hpp"
#include "mesh/msh/cursor.hpp"

namespace undula::msh {

/// Reads a physical tag. Its sign gives only an orientation, and is dropped.
inline int read_group(Cursor& cursor) {
  const int tag = cursor.integer("a physical tag");
  return tag < 0 ? static_cast<int>(-std::int64_t{tag}) : tag;
}

inline int read_dimension(Cursor& cursor) {
  const int dimension = cursor.integer("a dimension");
  if (dimension < 0 || dimension > 3)
    cursor.fail("{} is not a dimension from 0 to 3; export the mesh again", dimension);
  return dimension;
}

namespace version2 {

void read_nodes(Cursor& cursor, bool parametric, Builder& builder);
void read_elements(Cursor& cursor, Builder& builder);

}  // namespace version2

namespace version4 {

struct Entity {
  int tag = 0;  ///< for a piece of a partitioned entity, that of the whole
  std::vector<int> groups;
};

using EntityTable = std::map<std::pair<int, int>, Entity>;  ///< by dimension and tag

void read_entities(Cursor& cursor, bool partitioned, EntityTable& entities);
void read_nodes(Cursor& cursor, Builder& builder);
void read_elements(Cursor& cursor, const EntityTable& entities, Builder& builder);

}  // namespace version4
}  // namespace undula::msh
