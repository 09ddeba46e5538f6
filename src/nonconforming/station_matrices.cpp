#include "nonconforming/station_matrices.hpp"

#include <functional>

#include "survey/quantities.hpp"

namespace undula::nonconforming {
namespace {

/// One row, over the unknowns of a cell.
using Reading = std::function<MatrixXd(Index cell, const Vector3d& point)>;

/// A source's load is the transpose of a row that reads its work.
template <typename Space>
void add_row(const Space& space, const std::vector<Sample>& samples, const Reading& read, Index row, SparseSum& rows) {
  for (const auto& [cell, point, weight] : samples)
    rows.add({&row, 1}, space.unknowns(cell), weight * read(cell, point));
}

Vector3d direction_of(const Source& source, const CaseDescription& description) {
  Vector3d direction = Vector3d::Zero();
  for (std::size_t i = 0;
       const int axis : axis_numbers(Quantity::displacement, description.model.dimension, description.survey.mode))
    direction[axis] = source.pattern[i++];
  return direction;
}

/// To go with BiotSpace::displacement_gradient.
RowVectorXd moment_of(const Source& source, int dimension) {
  const std::vector<int> axes = axis_numbers(Quantity::displacement, dimension, Mode::psvtm);
  RowVectorXd moment = RowVectorXd::Zero(9);
  for (int i = 0; i < dimension * dimension; ++i)
    moment[3 * axes[i / dimension] + axes[i % dimension]] = source.pattern[i];
  return moment;
}

int axis_of(const Channel& channel, const CaseDescription& description) {
  return axis_numbers(channel.quantity, description.model.dimension, description.survey.mode)[channel.component];
}

void add_channel(const GroundCase& meshed, const BiotSpace& space, const Recovery& recovery, const Channel& channel,
                 Index row, SparseSum& rows) {
  Station station = meshed.receivers[channel.receiver];
  if (needs_pores(channel.quantity))
    std::erase_if(station.cells, [&](Index cell) { return !space.medium(cell).has_pores(); });
  const int axis = axis_of(channel, meshed.description);
  const auto add = [&](const std::vector<Sample>& samples, const Reading& read) {
    add_row(space, samples, read, row, rows);
  };
  if (channel.quantity == Quantity::pressure) {
    add(recovery.from_cells(station), [&](Index cell, const Vector3d&) { return space.pressure(cell); });
  } else if (channel.quantity == Quantity::pore_pressure) {
    if (recovery.is_on_free_boundary(station)) return;
    add(recovery.from_cells(station), [&](Index cell, const Vector3d&) { return space.pore_pressure(cell); });
  } else if (needs_pores(channel.quantity)) {
    add(meshed.description.survey.mode == Mode::shte ? recovery.from_cells(station)
                                                     : recovery.from_cells_or_surface(station),
        [&](Index cell, const Vector3d& point) { return MatrixXd(space.flow(cell, point).row(axis)); });
  } else {
    add(Recovery::at_point(station),
        [&](Index cell, const Vector3d& point) { return MatrixXd(space.displacement(cell, point).row(axis)); });
  }
}

}  // namespace

StationMatrices station_matrices(const GroundCase& meshed, const BiotSpace& space) {
  const CaseDescription& description = meshed.description;
  const Recovery recovery(meshed.ground, meshed.rounding);
  SparseSum work(std::ssize(meshed.sources), space.size());
  for (Index i = 0; i < std::ssize(meshed.sources); ++i) {
    const Source& source = description.survey.sources[i];
    if (is_electric(source.type)) continue;
    const bool force = source.type == SourceType::force;
    const RowVectorXd pattern =
        force ? direction_of(source, description).transpose() : moment_of(source, description.model.dimension);
    const auto read = [&](Index cell, const Vector3d& point) {
      return MatrixXd(
          pattern.lazyProduct(force ? space.displacement(cell, point) : space.displacement_gradient(cell, point)));
    };
    add_row(space, force ? Recovery::at_point(meshed.sources[i]) : recovery.from_cells(meshed.sources[i]), read, i,
            work);
  }
  const std::vector<Channel> channels = channels_of(description.survey, description.model.dimension);
  SparseSum sampling(std::ssize(channels), space.size());
  for (Index i = 0; i < std::ssize(channels); ++i) {
    if (!is_electromagnetic(channels[i].quantity)) add_channel(meshed, space, recovery, channels[i], i, sampling);
  }
  return {transposed(work.take()), sampling.take()};
}

StationMatrices station_matrices(const GroundCase& meshed, const MaxwellSpace& space) {
  const CaseDescription& description = meshed.description;
  const Recovery recovery(meshed.ground, meshed.rounding);
  const auto add_field = [&](const Station& station, bool electric, const Vector3d& direction, Index row,
                             SparseSum& rows) {
    const bool on_edges = electric == (description.survey.mode != Mode::shte);
    const auto read = [&](Index cell, const Vector3d& point) {
      return MatrixXd(
          direction.transpose().lazyProduct(electric ? space.electric(cell, point) : space.magnetic(cell, point)));
    };
    add_row(space, on_edges && electric ? recovery.from_cells_or_surface(station) : recovery.from_cells(station), read,
            row, rows);
  };
  SparseSum work(std::ssize(meshed.sources), space.size());
  SparseSum sheets(space.size(), std::ssize(meshed.sources));
  for (Index i = 0; i < std::ssize(meshed.sources); ++i) {
    const Source& source = description.survey.sources[i];
    if (source.type == SourceType::current)
      add_field(meshed.sources[i], true, -direction_of(source, description), i, work);
    if (source.type == SourceType::sheet) space.add_sheet(direction_of(source, description), i, sheets);
  }
  const std::vector<Channel> channels = channels_of(description.survey, description.model.dimension);
  SparseSum sampling(std::ssize(channels), space.size());
  for (Index i = 0; i < std::ssize(channels); ++i) {
    if (!is_electromagnetic(channels[i].quantity)) continue;
    add_field(meshed.receivers[channels[i].receiver], channels[i].quantity == Quantity::electric_field,
              Vector3d::Unit(axis_of(channels[i], description)), i, sampling);
  }
  return {combination(1, transposed(work.take()), 1, sheets.take()), sampling.take()};
}

Sparse coupling_matrix(const Ground& ground, const BiotSpace& biot, const MaxwellSpace& maxwell) {
  SparseSum coupling(biot.size() - biot.solid_unknowns(), maxwell.size());
  for (Index cell = 0; cell < ground.mesh.size(); ++cell) {
    const double strength = ground.mesh.material_of(cell).electrics->coupling * biot.medium(cell).drag;
    if (strength == 0) continue;
    std::vector<Index> rows = biot.unknowns(cell);
    for (Index& row : rows) row = std::max(row - biot.solid_unknowns(), absent);
    const std::vector<Index> columns = maxwell.unknowns(cell);
    MatrixXd block = MatrixXd::Zero(std::ssize(rows), std::ssize(columns));
    for (const auto& [point, weight] : ground.mesh.cell(cell).rule(Exactness::linear))
      block += strength * weight * biot.flow(cell, point).transpose().lazyProduct(maxwell.electric(cell, point));
    coupling.add(rows, columns, block);
  }
  return coupling.take();
}

Sparse snapshot_matrix(const Ground& ground, const BiotSpace& space) {
  const CellMesh& mesh = ground.mesh;
  const auto vertices = static_cast<Index>(mesh.vertices.size());
  const int dimension = mesh.shape->dimension;
  std::vector<int> uses(vertices);
  for (const Index vertex : mesh.corners) ++uses[vertex];
  SparseSum rows(vertices * (1 + dimension), space.size());
  for (Index cell = 0; cell < mesh.size(); ++cell) {
    const std::vector<Index> unknowns = space.unknowns(cell);
    for (const Index vertex : mesh.corners_of(cell)) {
      rows.add({&vertex, 1}, unknowns, space.pressure(cell) / uses[vertex]);
      const Index first = vertices + vertex * dimension;
      const std::array axes{first, dimension == 3 ? first + 1 : absent, first + dimension - 1};
      rows.add(axes, unknowns, space.displacement(cell, mesh.vertices[vertex]) / uses[vertex]);
    }
  }
  return rows.take();
}

}  // namespace undula::nonconforming
