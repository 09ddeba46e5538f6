#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace undula {

/// One quantity at all receivers of a group, as values[(receiver * components + component) * samples + sample].
struct Traces {
  std::string unit;
  std::size_t components = 1;
  std::vector<double> values;
};

struct ReceiverGroup {
  std::vector<std::vector<double>> positions;  ///< m, as used
  std::map<std::string, Traces> quantities;    ///< by their names in `record`, such as "pressure"
  std::vector<std::string> stations{};         ///< the receivers' names, if they have any
};

/// Where values lie, in m: on triangles or tetrahedra, or else on a regular grid. Empty if `dimension` is zero.
struct Geometry {
  std::size_t dimension = 0;

  std::vector<double> points;       ///< `dimension` coordinates each
  std::vector<std::int32_t> cells;  ///< `dimension` + 1 points each, counted from 0

  std::vector<std::size_t> grid_shape;  ///< points along each axis; x runs fastest
  std::vector<double> grid_origin;
  std::vector<double> grid_spacing;
};

/// The mesh or grid of a run.
struct ModelMesh {
  Geometry geometry;
  std::vector<float> vp;    ///< m/s in each cell, or at each grid point; zero above the topography
  std::vector<float> vs{};  ///< likewise, and zero in fluids; empty if the model has no solid
};

struct Snapshots {
  Geometry geometry;            ///< fine enough to show all that the elements hold
  std::vector<double> time;     ///< s: of the steps nearest to the times asked for
  std::vector<float> pressure;  ///< Pa, as pressure[snapshot * points + point]
  /// m, as displacement[(snapshot * points + point) * dimension + axis]. Zero in fluids; empty if there is no solid.
  std::vector<float> displacement{};
};

/// What a result file holds.
struct Result {
  std::vector<double> time;                        ///< s
  std::map<std::string, ReceiverGroup> receivers;  ///< by name
  std::vector<std::vector<double>> sources;        ///< m: where those that fired were, as used
  ModelMesh mesh;
  Snapshots snapshots;

  std::int64_t unknowns = 0;
  std::int64_t steps = 0;
  double dt = 0;  ///< s
  int time_order = 0;
  double setup_seconds = 0;
  double stepping_seconds = 0;
  std::string backend;
  std::string resolved_case;  ///< TOML, with every default and every choice of the solver filled in
  std::string program_version;
  std::optional<double> estimated_error{};  ///< as relative_error measures it; none if the run did not measure its own
};

/// Writes beside `file` and renames, so that `file` is always complete. Snapshots also get an XDMF file beside it,
/// for ParaView, unless another program's file has that name. Throws RunError.
void write_result(const Result& result, const std::filesystem::path& file);

/// Throws InputError.
Result read_result(const std::filesystem::path& file);

/// For each group and quantity of the reference, max |result - reference| / max |reference|; then the largest of these.
/// Throws InputError if the two do not record the same things.
double relative_error(const Result& result, const Result& reference);

}  // namespace undula
