// The keys of a [[layer]] or a [[material]] that choose its medium, and give that its values.
#include <fmt/format.h>

#include <algorithm>

#include "case/toml/sections.hpp"
#include "media/rock_keys.hpp"
#include "model/validity.hpp"
#include "model/water.hpp"

namespace undula {
namespace {

/// The keys of the media without pores, each once.
std::vector<Key> keys_without_pores() {
  std::vector<Key> keys;
  for (const Medium& medium : media()) {
    for (const Key& key : medium.family == Family::biot ? std::span<const Key>() : medium.keys) {
      if (std::ranges::none_of(keys, [&](const Key& other) { return std::string_view(other.name) == key.name; }))
        keys.push_back(key);
    }
  }
  return keys;
}

bool is_given(const Section& table, const Key& key) {
  const Node* node = table.find(key.name);
  if (node == nullptr || !key.zero_in_water || node->kind != Node::Kind::number) return node != nullptr;
  if (node->number < 0) refuse_value(*node, "should not be negative; a fluid has 0");
  return node->number != 0;
}

/// The medium with the fewest keys that has all which are given.
const Medium& choose_medium(const Section& table) {
  std::vector<std::string_view> given;
  for (const Key& key : keys_without_pores()) {
    if (is_given(table, key)) given.emplace_back(key.name);
  }
  const Medium* chosen = nullptr;
  for (const Medium& medium : media()) {
    const auto has = [&](std::string_view name) { return std::ranges::count(medium.keys, name, &Key::name) > 0; };
    if (medium.family == Family::biot || !std::ranges::all_of(given, has)) continue;
    if (chosen == nullptr || medium.keys.size() < chosen->keys.size()) chosen = &medium;
  }
  if (chosen == nullptr)
    refuse(table.place(), "no medium has all of the keys {}; leave some out", fmt::join(given, ", "));
  return *chosen;
}

Property read_property(const Node& node, int dimension, const Domain* domain, InputFiles& files) {
  if (node.kind == Node::Kind::table) return read_grid(node, dimension, domain, files);
  std::error_code ignored;
  if (node.kind == Node::Kind::string && std::filesystem::is_regular_file(files.directory / node.text, ignored)) {
    refuse_value(node, fmt::format("is a file; write {{ file = {}, origin = [...], spacing = [...] }}", shown(node)));
  }
  return as_positive(node);
}

/// Fills the other values where that of the key had water. Layers that share grids share the filled ones too.
void fill_shared_water(std::vector<Property>& values, std::size_t key, InputFiles& files) {
  const Property& wet = values[key];
  for (Property& other : values) {
    if (&other == &wet || !shares_water(other, wet)) continue;
    Property& filled = files.grids[fmt::format("{} under {}", other.grid()->provenance, wet.grid()->provenance)];
    if (filled.grid() == nullptr) filled = filled_like(other, wet);
    other = filled;
  }
}

Material read_values(const Section& table, int dimension, const Domain* domain, InputFiles& files) {
  const Medium& medium = choose_medium(table);
  std::vector<Property> values;
  Place last = table.place();
  for (const Key& key : medium.keys) {
    if (key.is_optional && table.find(key.name) == nullptr) {
      values.emplace_back(key.example);
      continue;
    }
    const Node& node = table.require(key.name, fmt::format("{:g}", key.example));
    values.push_back(read_property(node, dimension, domain, files));
    last = node.place;
  }
  for (std::size_t key = 0; key < values.size(); ++key) {
    if (medium.keys[key].zero_in_water) fill_shared_water(values, key, files);
  }
  Material material(medium, std::move(values), dimension, table.place());
  // This names the key's line. Grids take long to check, and are left to the validation of the whole model.
  if (!material.varies()) check_material(material, domain, last);
  return material;
}

}  // namespace

std::vector<std::string> material_keys(const char* own_key) {
  std::vector<std::string> keys{own_key};
  for (const Key& key : keys_without_pores()) keys.emplace_back(key.name);
  keys.insert(keys.end(), {"salinity", "conductivity", "permittivity", "coupling"});
  for (const RockKey& key : rock_keys) keys.emplace_back(key.name);
  return keys;
}

Material read_material(const Section& table, int dimension, const Domain* domain, InputFiles& files) {
  const std::optional<Material> porous = read_porous_material(table);
  Material material = porous ? *porous : read_values(table, dimension, domain, files);
  material.electrics = read_electrics(table, material);
  return material;
}

}  // namespace undula
