#include <array>
#include <set>

#include "mesh/msh/sections.hpp"

namespace undula::msh::version4 {
namespace {

void skip_list(Cursor& cursor, std::string_view things, int integers_each = 1) {
  const std::size_t integers = cursor.count(things, integers_each) * integers_each;
  for (std::size_t i = 0; i < integers; ++i) cursor.integer("a tag");
}

std::vector<int> read_groups(Cursor& cursor) {
  std::set<int> groups;
  for (std::size_t left = cursor.count("physical tags", 1); left > 0; --left) groups.insert(read_group(cursor));
  groups.erase(0);
  return {groups.begin(), groups.end()};
}

void read_entity(Cursor& cursor, int dimension, bool partitioned, EntityTable& entities) {
  const int tag = cursor.integer("an elementary tag");
  Entity entity{tag, {}};
  bool between_partitions = false;
  if (partitioned) {
    between_partitions = cursor.integer("a dimension") != dimension;
    const int whole = cursor.integer("an elementary tag");
    if (!between_partitions) entity.tag = whole;
    skip_list(cursor, "partitions");
  }
  cursor.skip_reals(dimension == 0 ? 3 : 6);
  entity.groups = read_groups(cursor);
  if (between_partitions) entity.groups.clear();  // they are the groups of the entity that it cuts
  if (dimension > 0) skip_list(cursor, "bounding entities");
  entities[{dimension, tag}] = std::move(entity);
}

/// Nodes and elements both come in blocks, under a header with their total.
template <typename ReadBlock>
void read_blocks(Cursor& cursor, std::string_view things, ReadBlock read_block) {
  const std::size_t blocks = cursor.count("blocks", 4);
  const std::size_t total = cursor.count(things, 2);
  cursor.size("the lowest number");
  cursor.size("the highest number");
  std::size_t found = 0;
  for (std::size_t block = 0; block < blocks; ++block) found += read_block();
  if (found != total) {
    cursor.fail("the section that ends here has {} {}, but its header counts {}; export the mesh again", found, things,
                total);
  }
}

}  // namespace

void read_entities(Cursor& cursor, bool partitioned, EntityTable& entities) {
  if (partitioned) {
    cursor.size("a count of partitions");
    skip_list(cursor, "ghost entities", 2);
  }
  std::array<std::size_t, 4> counts{};
  for (std::size_t& count : counts) count = cursor.count("entities", 5);
  for (int dimension = 0; dimension <= 3; ++dimension) {
    for (std::size_t i = 0; i < counts[dimension]; ++i) read_entity(cursor, dimension, partitioned, entities);
  }
}

void read_nodes(Cursor& cursor, Builder& builder) {
  read_blocks(cursor, "nodes", [&] {
    const int dimension = read_dimension(cursor);
    cursor.integer("an elementary tag");
    const bool parametric = cursor.integer("0 or 1") != 0;
    const std::size_t count = cursor.count("nodes", 4);
    for (std::size_t i = 0; i < count; ++i) builder.add_node_tag(cursor.size("a node number"));
    for (std::size_t i = 0; i < count; ++i) {
      cursor.begin_record();
      builder.read_node_position(cursor);
      if (parametric) cursor.skip_reals(dimension);
      cursor.end_record();
    }
    return count;
  });
  builder.index_nodes(cursor);
}

void read_elements(Cursor& cursor, const EntityTable& entities, Builder& builder) {
  read_blocks(cursor, "elements", [&] {
    const int dimension = read_dimension(cursor);
    const int tag = cursor.integer("an elementary tag");
    const ElementType type = read_element_type(cursor);
    const std::size_t count = cursor.count("elements", 1 + type.nodes);

    const auto listed = entities.find({dimension, tag});  // $Entities is optional
    const Entity entity = listed == entities.end() ? Entity{tag, {}} : listed->second;
    builder.select_block(type, entity.tag, entity.groups);
    for (std::size_t i = 0; i < count; ++i) {
      cursor.begin_record();
      builder.read_element(cursor, cursor.size("an element number"), [&] { return cursor.size("a node number"); });
      cursor.end_record();
    }
    return count;
  });
}

}  // namespace undula::msh::version4
