// A case file as plain values, validated as far as that is possible without a mesh. Units are SI.
#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/messages.hpp"
#include "media/rock.hpp"
#include "model/property.hpp"
#include "undula/case.hpp"

namespace undula {

/// A value that a later stage may have to refuse, with its place in the input.
template <typename T>
struct Given {
  T value;
  Place place;
};

enum class Medium { fluid, solid };

struct Material {
  Property vp;
  Property rho = 1000;
  Place place;
  Property vs = 0;  ///< zero in a fluid, and above zero throughout a solid

  std::optional<PorousRock> rock{};  ///< makes a solid porous; its vp, vs and rho are then those without any flow
  Property slow_wave = 0;            ///< the speed of its slow P wave, if cells must be smaller for that than for vs
  std::optional<Electrics> electrics{};

  [[nodiscard]] Medium medium() const { return vs.most() > 0 ? Medium::solid : Medium::fluid; }
  /// The speed of its slowest body wave, which sets the size of its cells.
  [[nodiscard]] const Property& slowest() const {
    return slow_wave.most() > 0 ? slow_wave : medium() == Medium::solid ? vs : vp;
  }
  [[nodiscard]] bool varies() const { return vp.varies() || rho.varies() || vs.varies(); }
  [[nodiscard]] std::array<Property*, 3> properties() { return {&vp, &rho, &vs}; }
  [[nodiscard]] std::array<const Property*, 3> properties() const { return {&vp, &rho, &vs}; }
};

/// `top = -500` is a plane too. The normal's last component is positive.
struct Plane {
  Position point;
  Position normal;
};

/// Heights at points: in 2D with strictly ascending x, in 3D scattered or gridded. They continue with their edge
/// values.
struct HeightTable {
  std::vector<Position> points;
  std::optional<std::array<Position, 2>> window{};  ///< the corners of a box, whose sides then count as their edge
};

using SurfaceDescription = std::variant<Plane, HeightTable>;

struct LayerDescription {
  std::optional<Given<SurfaceDescription>> top;  ///< only the first layer may have none
  Material material;
};

struct DomainDescription {
  Position min;
  Position max;
  std::vector<LayerDescription> layers;  ///< from the top down
  Place place;
};

struct RegionMaterial {
  std::optional<Given<std::string>> region;  ///< a physical name, or a number in digits; none for all other cells
  Material material;
};

struct MeshDescription {
  std::filesystem::path file;  ///< .msh or .geo, ready to open
  double scale = 1;
  std::vector<RegionMaterial> materials;
  Place place;
};

enum class Wall { free, rigid, absorbing };

struct NamedWall {
  std::string name;  ///< top, bottom, xmin, xmax, ymin or ymax; for a mesh also a physical name or number
  Wall wall = Wall::free;
  Place place;
};

struct BoundaryDescription {
  std::optional<Wall> fallback;  ///< the key `default`; without it the top is free and the rest absorbing
  std::vector<NamedWall> walls;
  Place place;
};

/// Beyond an open side the model goes on for the electromagnetic fields: as air above, and as it is elsewhere.
enum class ElectricWall { open, conducting, insulating };

struct ElectricWalls {
  static constexpr std::array side_names{"xmin", "xmax", "ymin", "ymax", "bottom", "top"};
  static constexpr std::array wall_names{"open", "conducting", "insulating"};

  std::array<ElectricWall, 6> sides{};

  [[nodiscard]] ElectricWall top() const { return sides.back(); }
};

enum class WaveletShape { ricker, gaussian, gaussian_derivative, ormsby, samples };

/// A wavelet's values at equal steps in time.
struct WaveletSamples {
  double start = 0;
  double interval = 0;
  std::vector<double> values;
};

enum class SourceType { pressure, force, moment, current, sheet };

inline constexpr std::array source_type_names{"pressure", "force", "moment", "current", "sheet"};

constexpr bool is_electric(SourceType type) { return type == SourceType::current || type == SourceType::sheet; }

struct SourceDescription {
  Position position;
  double frequency = 0;  ///< Hz; of Ricker's wavelet, the Gaussian and its derivative
  double delay = 0;
  double amplitude = 1;
  Place place;
  WaveletShape wavelet = WaveletShape::ricker;
  std::array<double, 4> corners{};  ///< Hz; of Ormsby's wavelet
  std::shared_ptr<const WaveletSamples> samples{};
  std::optional<double> depth{};  ///< below the surface; the last coordinate counts only once a method has found it
  SourceType type = SourceType::pressure;
  /// The force in N, the moment tensor in N m row by row, or the current in A m; in 2D for each m. A sheet's is in A/m.
  std::vector<double> pattern{};
};

/// Part of the state at t = 0, in 1D. With x = (z - centre) / width, its shape is exp(-x^2) or cos(2 pi x).
struct InitialPulse {
  enum class Shape { gaussian, cosine };

  Shape shape = Shape::gaussian;
  double centre = 0;
  double width = 0;
  double pressure = 0;
  double velocity = 0;
  Place place{};
};

enum class Quantity {
  pressure,
  displacement,
  velocity,
  pore_pressure,
  fluid_displacement,
  fluid_velocity,
  electric_field,
  magnetic_field
};

/// In 2D, whether motion and the electric field lie in the plane or across it. The magnetic field does the opposite.
enum class Mode { psvtm, shte };

struct ReceiverGroupDescription {
  std::string name;
  std::vector<Position> positions;
  Place place;
  std::optional<double> depth{};        ///< as for a source
  std::vector<std::string> stations{};  ///< a name a position, or none at all
  std::vector<Quantity> record{};       ///< ascending; empty until the medium at the receivers is known
};

struct SurveyDescription {
  bool separate_shots = false;  ///< each source fires on its own, and has its own result
};

struct TimeDescription {
  double end = 0;
  double sample_interval = 0;
  std::size_t samples = 0;  ///< at 0, sample_interval, ... up to `end`, or within rounding of it
  Place place;
};

enum class Precision { single, double_ };

enum class MethodName { fem, fdm, trefftz, nonconforming };

/// How finite differences see the layers: at the grid points, or filtered to what the grid can hold.
enum class Sampling { point, antialiased };

struct SolverDescription {
  static constexpr double default_tolerance = 1e-2;

  Given<MethodName> method{MethodName::fem, {}};
  std::optional<Given<double>> tolerance;
  std::optional<Given<int>> degree;           ///< never together with `element`
  std::optional<Given<std::string>> element;  ///< the element stage checks both
  std::optional<Given<bool>> skip_quiet;      ///< elements only: leave out the cells that cannot matter
  std::optional<Given<int>> space_order;      ///< differences only: 2, 4, ... 16
  std::optional<Given<Sampling>> sampling;    ///< differences only; default antialiased
  std::optional<Given<int>> time_order;
  std::optional<Given<double>> size;
  std::optional<Given<Precision>> precision;
  std::optional<Given<double>> dt;
  std::optional<Given<double>> absorbing_thickness;
  std::optional<Given<double>> flux_alpha;  ///< Trefftz-DG only: the penalty on jumps of the velocity, in impedances
  std::optional<Given<double>> flux_beta;   ///< and that on jumps of the traction, in their inverses
  bool wakes_all = false;                   ///< no key: makes the first steps as slow as the later ones, to time them

  [[nodiscard]] bool skips_quiet() const { return !skip_quiet || skip_quiet->value; }
};

struct OutputDescription {
  std::vector<double> snapshot_times;  ///< strictly ascending, from 0 up to the end
  std::optional<bool> mesh;            ///< whether the result holds the mesh; by default, if it is not large
  Place place;
  std::optional<Given<bool>> segy{};            ///< whether gathers are written as SEG-Y too
  std::optional<double> checkpoint_interval{};  ///< s of wall-clock time
};

struct CaseDescription {
  Place place;  ///< the file's name
  int dimension = 0;
  std::variant<DomainDescription, MeshDescription> geometry;
  BoundaryDescription boundary;
  std::vector<SourceDescription> sources;
  std::vector<ReceiverGroupDescription> receivers;
  TimeDescription time;
  SolverDescription solver;
  OutputDescription output;
  SurveyDescription survey{};
  std::vector<std::filesystem::path> files = {};  ///< the case file and all that it names
  std::vector<InitialPulse> initial{};
  Mode mode = Mode::psvtm;
  ElectricWalls electric_walls{};
};

const CaseDescription& description_of(const Case& the_case);

/// TOML that reads back to the same description, with defaults and tables of points written out.
std::string to_toml(const CaseDescription& description);

}  // namespace undula
