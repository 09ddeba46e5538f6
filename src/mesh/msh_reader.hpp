// Gmsh's MSH format, versions 2.2 and 4.1, ASCII and binary.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/messages.hpp"

namespace undula {

/// Elements of one shape that belong to the same entity and the same physical groups.
struct MshBlock {
  int dimension = 0;                 ///< 1 to 3; point elements are dropped
  int corners = 0;                   ///< of each element: 2, 3, or 4 for a quadrilateral or a tetrahedron
  bool high_order = false;           ///< the file has nodes besides the corners, which are dropped
  int entity = 0;                    ///< the elementary tag: the number of the curve, surface or volume
  std::vector<int> groups;           ///< physical tags, ascending
  std::vector<std::int64_t> tags;    ///< each element's number in the file
  std::vector<std::int32_t> nodes;   ///< [element * corners + corner], into MshFile::nodes, in the file's order
  std::vector<std::uint32_t> lines;  ///< each element's line; empty for a binary file

  [[nodiscard]] std::size_t size() const { return tags.size(); }
  [[nodiscard]] std::span<const std::int32_t> corners_of(std::size_t element) const {
    return std::span(nodes).subspan(element * corners, corners);
  }
};

/// An element that the file repeats for several groups appears once, with all of them.
struct MshFile {
  std::vector<std::array<double, 3>> nodes;                ///< finite; some may belong to no element
  std::vector<std::int64_t> node_tags;                     ///< each node's number in the file
  std::vector<MshBlock> blocks;                            ///< none is empty
  std::map<std::pair<int, int>, std::string> group_names;  ///< by dimension and physical tag
};

/// Throws InputError with the line, or in binary data the byte, at which the file is wrong.
MshFile read_msh(const std::filesystem::path& file);

/// The same for a file's bytes. Messages begin with `name`.
MshFile parse_msh(std::string_view bytes, const Place& name);

}  // namespace undula
