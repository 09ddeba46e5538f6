#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "mesh/msh/cursor.hpp"
#include "mesh/msh/element_type.hpp"
#include "mesh/msh_reader.hpp"

namespace undula::msh {

using BlocksByGroups = std::map<std::vector<int>, MshBlock>;

/// Collects what both versions of the format hold, and turns node numbers into indices.
class Builder {
 public:
  void name_group(int dimension, int group, std::string_view name) { file_.group_names[{dimension, group}] = name; }

  // Tags and positions may arrive apart, but in the same order.
  void add_node_tag(std::int64_t tag) { file_.node_tags.push_back(tag); }
  void read_node_position(Cursor& cursor);
  void index_nodes(const Cursor& cursor);

  /// Chooses the block that the next elements go to.
  void select_block(const ElementType& type, int entity, const std::vector<int>& groups);

  /// Reads the nodes of one element of the selected block, each through `read_tag`.
  template <typename ReadTag>
  void read_element(const Cursor& cursor, std::int64_t tag, ReadTag read_tag) {
    block_->tags.push_back(tag);
    if (!cursor.binary()) block_->lines.push_back(cursor.line());
    for (int i = 0; i < type_.nodes; ++i) {
      const std::int32_t node = index_of_node(cursor, read_tag(), tag);
      if (i < type_.corners) block_->nodes.push_back(node);
    }
  }

  MshFile finish() &&;

 private:
  [[nodiscard]] std::int32_t index_of_node(const Cursor& cursor, std::int64_t node, std::int64_t element) const;

  MshFile file_;
  std::vector<std::pair<std::int64_t, std::int32_t>> index_by_tag_;  ///< sorted

  using Family = std::tuple<int, int, int>;  ///< dimension, entity and element type
  std::map<Family, BlocksByGroups> families_;
  MshBlock* block_ = nullptr;
  ElementType type_;
};

}  // namespace undula::msh
