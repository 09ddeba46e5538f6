// The ground and the water in which waves travel, and the boundaries around them. Units are SI.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/messages.hpp"
#include "model/material.hpp"

namespace undula {

/// `top = -500` is a plane too. The normal's last component is positive.
struct Plane {
  Position point;
  Position normal;

  bool operator==(const Plane&) const = default;
};

/// Heights at points: in 2D with strictly ascending x, in 3D scattered or gridded. They continue with their edge
/// values.
struct HeightTable {
  std::vector<Position> points;
  std::optional<std::array<Position, 2>> window{};  ///< the corners of a box, whose sides then count as their edge

  bool operator==(const HeightTable&) const = default;
};

using SurfaceShape = std::variant<Plane, HeightTable>;

struct Layer {
  std::optional<Given<SurfaceShape>> top;  ///< only the first layer may have none
  Material material;
};

struct Domain {
  Position min;
  Position max;
  std::vector<Layer> layers;  ///< from the top down
  Place place;
};

struct RegionMaterial {
  std::optional<Given<std::string>> region;  ///< a physical name, or a number in digits; none for all other cells
  Material material;
};

struct MeshFile {
  std::filesystem::path file;  ///< .msh or .geo, ready to open
  double scale = 1;
  std::vector<RegionMaterial> materials;
  Place place;
};

enum class BoundaryCondition { free, rigid, absorbing };

struct NamedBoundary {
  std::string name;  ///< top, bottom, xmin, xmax, ymin or ymax; for a mesh also a physical name or number
  BoundaryCondition condition = BoundaryCondition::free;
  Place place;
};

struct Boundaries {
  std::optional<BoundaryCondition> fallback;  ///< the key `default`; without it the top is free and the rest absorbing
  std::vector<NamedBoundary> conditions;
  Place place;
};

/// Beyond an open side the model goes on for the electromagnetic fields: as air above, and as it is elsewhere.
enum class ElectricCondition { open, conducting, insulating };

struct ElectricBoundaries {
  static constexpr std::array side_names{"xmin", "xmax", "ymin", "ymax", "bottom", "top"};
  static constexpr std::array condition_names{"open", "conducting", "insulating"};

  std::array<ElectricCondition, 6> sides{};

  [[nodiscard]] ElectricCondition top() const { return sides.back(); }
};

struct Model {
  int dimension = 0;
  std::variant<Domain, MeshFile> geometry;
  Boundaries boundary;
  ElectricBoundaries electric_boundaries{};
  std::optional<Given<double>>
      reference_frequency{};  ///< Hz, at which the materials with attenuation have their speeds
};

}  // namespace undula
