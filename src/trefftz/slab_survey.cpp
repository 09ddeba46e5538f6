#include "trefftz/slab_survey.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/quadrature.hpp"
#include "survey/phases.hpp"
#include "survey/quantities.hpp"

namespace undula::trefftz {
namespace {

std::vector<Index> cells_in(Phase medium, const Station& station, const SlabMesh& mesh) {
  std::vector<Index> cells = station.cells;
  std::erase_if(cells, [&](Index cell) { return mesh.cells[cell].medium.is_solid() != (medium == Phase::solid); });
  return cells;
}

/// On an interface, the mean of the fluids that meet there.
double inverse_density(const std::vector<Index>& cells, const SlabMesh& mesh) {
  std::set<double> densities;
  for (const Index cell : cells) densities.insert(mesh.cells[cell].medium.rho);
  double sum = 0;
  for (const double rho : densities) sum += 1 / rho;
  return sum / densities.size();
}

/// In 1D a source lies between cells, and enters each as the very wave that it sends that way.
void make_one_way(PointLoad& load, const SlabMesh& mesh) {
  const Cell& cell = mesh.cells[load.cell];
  const auto distance = [&](Index face) { return std::abs(mesh.faces[face].corners(0) - load.point[0]); };
  const Face& face = mesh.faces[std::ranges::min(cell.faces, {}, distance)];
  const double impedance = cell.medium.rho * cell.medium.vp;
  if (!face.is_boundary()) {
    const CellMedium& other = mesh.cells[face.across_from(load.cell)].medium;
    load.injection *= 2 / (1 + impedance / (other.rho * other.vp));
  } else if (face.condition == BoundaryCondition::absorbing) {
    load.injection /= 2;
  }
  load.force = (face.cells[0] == load.cell ? -1 : 1) * impedance * load.injection * face.frame.col(0);
}

}  // namespace

SourceSignals::SourceSignals(const CaseDescription& description, int degree, double dt)
    : integrals_(description.survey.sources.size()), degree_(degree), dt_(dt) {
  for (const Wavelet& wavelet : wavelets_of(description)) {
    const bool integrated = description.survey.sources[signals_.size()].type == SourceType::pressure;
    signals_.push_back(
        {wavelet, integrated, std::abs(wavelet.peak()) * (integrated ? 4 / wavelet.highest_omega() : 1)});
  }
}

void SourceSignals::restart(std::optional<std::size_t> only_source) {
  only_source_ = only_source;
  std::ranges::fill(integrals_, 0);
}

std::vector<double> SourceSignals::moments_from(double start) {
  std::vector<double> moments(signals_.size() * (degree_ + 1));
  for (std::size_t source = 0; source < signals_.size(); ++source) {
    const auto& [wavelet, integrated, scale] = signals_[source];
    if (only_source_.value_or(source) != source || scale == 0) continue;
    double* means = &moments[source * (degree_ + 1)];
    for (int k = 0; k <= degree_; k += 2) means[k] = integrals_[source] / (k + 1);
    for (const auto& [position, weight] : gauss_points()) {
      const double part = weight * wavelet(start + position * dt_) / scale;
      const double tau = 2 * position - 1;
      double power = 1;
      // What the wavelet adds to its integral at tau stays there until the slab's end.
      for (int k = 0; k <= degree_; ++k, power *= tau) {
        means[k] += part * (integrated ? dt_ * (1 - power * tau) / (2 * k + 2) : power);
      }
      if (integrated) integrals_[source] += part * dt_;
    }
  }
  return moments;
}

void SourceSignals::visit_state(const StateVisitor& visit) {
  if (!integrals_.empty()) visit("wavelet integrals", std::as_writable_bytes(std::span(integrals_)));
}

CellCounts count_media(const SlabMesh& mesh) {
  CellCounts counts;
  for (const Cell& cell : mesh.cells) ++(cell.medium.is_solid() ? counts.solid : counts.fluid);
  return counts;
}

Crossings measure_crossings(const SlabCase& meshed) {
  const SlabMesh& mesh = meshed.mesh;
  const auto crossing = [&](Index cell) { return mesh.size_of(cell) / mesh.cells[cell].medium.slowest(); };
  // The error along a path grows with a high power of the crossing, so the large cells count most.
  constexpr int power = 7;
  double sum = 0;
  double weights = 0;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    sum += std::pow(crossing(cell), mesh.dimension + power);
    weights += std::pow(crossing(cell), mesh.dimension);
  }
  Crossings crossings{.path = std::pow(sum / weights, 1.0 / power), .quickest = HUGE_VAL};
  std::vector<double> sizes;
  for (const Station& station : meshed.stations) {
    crossings.points = std::max(crossings.points, crossing(station.cells.front()));
    sizes.push_back(mesh.size_of(station.cells.front()));
    for (const Index cell : station.cells) {
      crossings.quickest = std::min(crossings.quickest, mesh.size_of(cell) / mesh.cells[cell].medium.vp);
    }
  }
  const std::size_t sources = meshed.description.survey.sources.size();
  for (std::size_t i = 0; mesh.dimension > 1 && i < sources; ++i) {
    for (std::size_t j = sources; j < sizes.size(); ++j) {
      const double distance = (meshed.stations[i].point - meshed.stations[j].point).norm();
      const double size = std::max(sizes[i], sizes[j]);
      if (distance <= 1e-4 * size) continue;
      crossings.nearness = std::max(crossings.nearness, size / distance);
      const double vp = mesh.cells[meshed.stations[i].cells.front()].medium.vp;
      crossings.soonest = std::min(crossings.soonest, std::max(distance, size) / vp);
    }
  }
  return crossings;
}

void settle_stations(SlabCase& meshed) {
  meshed.description.survey = with_default_quantities(
      meshed.description.survey, fluids_move(meshed.description.options),
      [&](std::size_t point, Phase medium) { return !cells_in(medium, meshed.stations[point], meshed.mesh).empty(); });
}

std::vector<PointLoad> point_loads(const SlabCase& meshed, const SourceSignals& signals) {
  const int dimension = meshed.mesh.dimension;
  std::vector<PointLoad> loads;
  for (std::size_t i = 0; i < meshed.description.survey.sources.size(); ++i) {
    const Source& source = meshed.description.survey.sources[i];
    const Station& station = meshed.stations[i];
    if (source.type != SourceType::moment && station.held == phase_of(source.type)) continue;
    const std::vector<Index> cells = cells_in(phase_of(source.type), station, meshed.mesh);
    const double weight = signals.scale(i) / cells.size();
    PointLoad load{.source = i, .point = station.point};
    if (source.type == SourceType::pressure) {
      load.injection = weight * inverse_density(cells, meshed.mesh);
    } else if (source.type == SourceType::force) {
      load.force = weight * Eigen::Map<const VectorXd>(source.pattern.data(), dimension);
    } else {
      load.moment = weight * Eigen::Map<const MatrixXd>(source.pattern.data(), dimension, dimension);
    }
    for (const Index cell : cells) {
      loads.emplace_back(load).cell = cell;
      if (dimension == 1) make_one_way(loads.back(), meshed.mesh);
    }
  }
  return loads;
}

std::vector<Probe> probes_of(const SlabCase& meshed) {
  std::vector<Probe> probes;
  const std::vector<Channel> channels = channels_of(meshed.description.survey, meshed.description.model.dimension);
  for (std::size_t i = 0; i < channels.size(); ++i) {
    const Channel& channel = channels[i];
    const Station& station = meshed.stations[meshed.description.survey.sources.size() + channel.receiver];
    // On the sea bed the pressure is the water's, and the motion is the rock's.
    const Phase medium = channel.quantity == Quantity::pressure ? Phase::fluid : Phase::solid;
    if (station.held == medium) continue;
    std::vector<Index> cells = cells_in(medium, station, meshed.mesh);
    if (cells.empty()) cells = station.cells;
    for (const Index cell : cells) {
      probes.push_back({i, cell, station.point, channel.quantity, channel.component, 1.0 / cells.size()});
    }
  }
  return probes;
}

}  // namespace undula::trefftz
