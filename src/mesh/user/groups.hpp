// The parts of a mesh file that a case can name, and the material of each.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "mesh/msh_reader.hpp"
#include "model/model.hpp"

namespace undula::user_mesh {

/// The physical groups of one dimension, or its elementary tags if it has no groups.
class Groups {
 public:
  Groups(const MshFile& file, int dimension);

  /// The groups with this name, or else the one with this number.
  [[nodiscard]] std::vector<int> find(std::string_view name) const;

  [[nodiscard]] std::vector<int> of(const MshBlock& block) const;
  [[nodiscard]] bool contains(const std::vector<int>& groups, const MshBlock& block) const;

  [[nodiscard]] bool empty() const { return names_.empty(); }
  [[nodiscard]] std::vector<std::string> names() const;

  /// For messages: `"water" (1), 7`.
  [[nodiscard]] std::string describe(const std::vector<int>& groups) const;
  [[nodiscard]] std::string describe_all() const;

 private:
  int dimension_;
  bool physical_ = false;
  std::map<int, std::string> names_;  ///< of every group that has elements; empty for one without a name
};

/// For each of the file's blocks of cells, its place in `description.materials`; -1 for the other blocks.
std::vector<int> materials_of_blocks(const MshFile& file, int dimension, const MeshFile& description,
                                     const Observer& observer);

}  // namespace undula::user_mesh
