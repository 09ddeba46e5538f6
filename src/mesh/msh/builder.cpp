#include "mesh/msh/builder.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace undula::msh {
namespace {

/// One listing of an element. Version 2.2 lists an element once for each of its groups.
struct Listing {
  std::array<std::int32_t, 4> corners{};  ///< ascending, to compare by
  const MshBlock* block = nullptr;
  std::size_t element = 0;
};

std::vector<Listing> listings_by_corners(const BlocksByGroups& blocks) {
  std::vector<Listing> listings;
  for (const auto& [groups, block] : blocks) {
    for (std::size_t element = 0; element < block.size(); ++element) {
      Listing listing{.block = &block, .element = element};
      std::copy_n(block.corners_of(element).begin(), block.corners, listing.corners.begin());
      std::sort(listing.corners.begin(), listing.corners.end());
      listings.push_back(listing);
    }
  }
  std::stable_sort(listings.begin(), listings.end(), [](auto& a, auto& b) { return a.corners < b.corners; });
  return listings;
}

void copy_element(const Listing& listing, const std::vector<int>& groups, BlocksByGroups& blocks) {
  const MshBlock& from = *listing.block;
  MshBlock& to = blocks[groups];
  if (to.tags.empty()) to = {from.dimension, from.corners, from.high_order, from.entity, groups, {}, {}, {}};
  to.tags.push_back(from.tags[listing.element]);
  for (const std::int32_t node : from.corners_of(listing.element)) to.nodes.push_back(node);
  if (!from.lines.empty()) to.lines.push_back(from.lines[listing.element]);
}

/// Joins the listings of one element in different groups. An element listed twice in one group stays a duplicate.
BlocksByGroups merge_repeats(const BlocksByGroups& blocks) {
  const std::vector<Listing> listings = listings_by_corners(blocks);
  BlocksByGroups merged;
  std::vector<int> groups;
  for (auto first = listings.begin(); first != listings.end();) {
    groups = first->block->groups;
    auto next = first + 1;
    for (; next != listings.end() && next->corners == first->corners && next->block != (next - 1)->block; ++next) {
      groups.insert(groups.end(), next->block->groups.begin(), next->block->groups.end());
    }
    copy_element(*first, groups, merged);
    first = next;
  }
  return merged;
}

}  // namespace

void Builder::read_node_position(Cursor& cursor) {
  for (double& coordinate : file_.nodes.emplace_back()) coordinate = cursor.coordinate();
}

void Builder::index_nodes(const Cursor& cursor) {
  const std::vector<std::int64_t>& tags = file_.node_tags;
  if (tags.size() > std::numeric_limits<std::int32_t>::max()) {
    cursor.fail("{} nodes are more than 32-bit indices can count; use larger cells", tags.size());
  }
  index_by_tag_.resize(tags.size());
  for (std::int32_t node = 0; node < std::ssize(tags); ++node) index_by_tag_[node] = {tags[node], node};
  std::sort(index_by_tag_.begin(), index_by_tag_.end());

  const auto twice = std::adjacent_find(index_by_tag_.begin(), index_by_tag_.end(),
                                        [](const auto& a, const auto& b) { return a.first == b.first; });
  if (twice != index_by_tag_.end()) {
    cursor.fail("the section that ends here defines node {} twice; give each node a number of its own", twice->first);
  }
}

std::int32_t Builder::index_of_node(const Cursor& cursor, std::int64_t node, std::int64_t element) const {
  if (!index_by_tag_.empty()) {
    // Tags are mostly consecutive, and then no search is needed.
    const auto rank = static_cast<std::uint64_t>(node) - static_cast<std::uint64_t>(index_by_tag_[0].first);
    if (rank < index_by_tag_.size() && index_by_tag_[rank].first == node) return index_by_tag_[rank].second;
  }
  const auto found = std::lower_bound(index_by_tag_.begin(), index_by_tag_.end(), std::pair(node, 0));
  if (found == index_by_tag_.end() || found->first != node) {
    cursor.fail("element {} uses node {}, which no $Nodes section before it defines; export the mesh again", element,
                node);
  }
  return found->second;
}

void Builder::select_block(const ElementType& type, int entity, const std::vector<int>& groups) {
  if (block_ != nullptr && type_.number == type.number && block_->entity == entity && block_->groups == groups) return;
  type_ = type;
  block_ = &families_[{type.dimension, entity, type.number}][groups];
  block_->dimension = type.dimension;
  block_->corners = type.corners;
  block_->high_order = type.nodes > type.corners;
  block_->entity = entity;
  block_->groups = groups;
}

MshFile Builder::finish() && {
  for (auto& [family, blocks] : families_) {
    if (blocks.size() > 1) blocks = merge_repeats(blocks);
    for (auto& [groups, block] : blocks) {
      if (block.dimension > 0 && !block.tags.empty()) file_.blocks.push_back(std::move(block));
    }
  }
  return std::move(file_);
}

}  // namespace undula::msh
