#include "mesh/msh/sections.hpp"

namespace undula::msh::version2 {
namespace {

/// A section's count is a line of text, even in a binary file.
std::size_t read_count(Cursor& cursor, std::string_view things) {
  const std::size_t count = cursor.checked_count(cursor.text_integer("a count"), things, 2);
  cursor.rest_of_line();
  return count;
}

std::int64_t read_number(Cursor& cursor, std::string_view what) {
  return cursor.binary() ? cursor.integer(what) : cursor.text_integer(what);
}

/// What a text file gives for each element, and a binary one for each run of elements.
struct Layout {
  ElementType type;
  std::size_t tags = 0;
};

std::size_t read_tag_count(Cursor& cursor) {
  return cursor.checked_count(cursor.integer("a count of tags"), "tags", 1);
}

/// The tags are the physical group (0 for none), the entity, and then partitions. `groups` is room to work in.
void read_tags_and_nodes(Cursor& cursor, std::int64_t element, const Layout& layout, std::vector<int>& groups,
                         Builder& builder) {
  const int group = layout.tags > 0 ? read_group(cursor) : 0;
  const int entity = layout.tags > 1 ? cursor.integer("an elementary tag") : 0;
  for (std::size_t i = 2; i < layout.tags; ++i) cursor.integer("a partition");
  groups.assign(group == 0 ? 0 : 1, group);
  builder.select_block(layout.type, entity, groups);
  builder.read_element(cursor, element, [&] { return read_number(cursor, "a node number"); });
}

void read_text_elements(Cursor& cursor, std::size_t count, Builder& builder) {
  std::vector<int> groups;
  for (std::size_t i = 0; i < count; ++i) {
    cursor.begin_record();
    const std::int64_t element = read_number(cursor, "an element number");
    const Layout layout{read_element_type(cursor), read_tag_count(cursor)};
    read_tags_and_nodes(cursor, element, layout, groups, builder);
    cursor.end_record();
  }
}

void read_binary_elements(Cursor& cursor, std::size_t count, Builder& builder) {
  std::vector<int> groups;
  while (count > 0) {
    const ElementType type = read_element_type(cursor);
    const std::size_t run = cursor.checked_count(cursor.integer("a count"), "elements", 1 + type.nodes);
    if (run > count) cursor.fail("{} elements follow where only {} are left; export the mesh again", run, count);
    const Layout layout{type, read_tag_count(cursor)};
    for (std::size_t i = 0; i < run; ++i) {
      read_tags_and_nodes(cursor, read_number(cursor, "an element number"), layout, groups, builder);
    }
    count -= run;
  }
}

}  // namespace

void read_nodes(Cursor& cursor, bool parametric, Builder& builder) {
  const std::size_t count = read_count(cursor, "nodes");
  for (std::size_t i = 0; i < count; ++i) {
    cursor.begin_record();
    builder.add_node_tag(read_number(cursor, "a node number"));
    builder.read_node_position(cursor);
    if (parametric) {
      const int dimension = read_dimension(cursor);
      cursor.integer("an elementary tag");
      cursor.skip_reals(dimension == 3 ? 0 : dimension);
    }
    cursor.end_record();
  }
  builder.index_nodes(cursor);
}

void read_elements(Cursor& cursor, Builder& builder) {
  const std::size_t count = read_count(cursor, "elements");
  if (cursor.binary()) {
    read_binary_elements(cursor, count, builder);
  } else {
    read_text_elements(cursor, count, builder);
  }
}

}  // namespace undula::msh::version2
