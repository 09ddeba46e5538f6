#include "fem/distributed/subdomains.hpp"

#include <map>
#include <queue>
#include <set>

#include "fem/assembly/assembly.hpp"
#include "fem/dofs/skeleton.hpp"
#include "fem/plan/local_steps.hpp"
#include "fem/plan/saved_plan.hpp"
#include "mesh/cell_material.hpp"
#include "mesh/topology.hpp"
#include "parallel/communicator.hpp"

namespace undula {
namespace {

/// The cells in the order in which the first wave reaches them, by Dijkstra's search along the graph.
template <int Dim>
std::vector<Index> order_of_arrival(const FemPlan<Dim>& meshed, const Graph& graph) {
  const Mesh<Dim>& mesh = meshed.mesh;
  using Arrival = std::pair<double, Index>;
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> front;
  for (const LocatedPoint<Dim>& source : meshed.survey.sources) front.emplace(0, source.cells.front().cell);
  std::vector<Index> order;
  std::vector<bool> reached(mesh.cells.size());
  while (!front.empty()) {
    const auto [seconds, cell] = front.top();
    front.pop();
    if (reached[cell]) continue;
    reached[cell] = true;
    order.push_back(cell);
    const Point<Dim> centre = centroid(mesh, cell);
    const double speed = cell_speed(mesh, cell);
    for (Index i = graph.starts[cell]; i < graph.starts[cell + 1]; ++i) {
      const Index next = graph.neighbours[i];
      if (!reached[next]) front.emplace(seconds + (centroid(mesh, next) - centre).norm() / speed, next);
    }
  }
  return order;
}

/// Quiet patches are skipped, so the work follows the wave front. Each rank therefore gets an equal part of each of a
/// few bands of arrival time. That lengthens the halos, and so is for small communicators.
template <int Dim>
void weigh_cells(const FemPlan<Dim>& meshed, Graph& graph) {
  const auto cells = static_cast<Index>(meshed.mesh.cells.size());
  const bool one_front = meshed.description.options.skips_quiet() &&
                         (!meshed.description.survey.separate_shots || meshed.survey.sources.size() == 1);
  const int bands = one_front ? std::clamp(std::min(cells / 2000, 48) / communicator().size(), 1, 6) : 1;
  std::vector<int> band_of(cells, bands - 1);
  if (bands > 1) {
    for (std::int64_t i = 0; const Index cell : order_of_arrival(meshed, graph))
      band_of[cell] = static_cast<int>(i++ * bands / cells);
  }
  // All ranks wait for each substep, so many cells with substeps are divided apart. A few had better stay together.
  const auto with_substeps = std::ranges::count_if(meshed.levels.of_cells, [](int level) { return level > 0; });
  graph.constraints = bands + (with_substeps > std::ptrdiff_t{200} * communicator().size() ? 1 : 0);
  graph.weights.resize(band_of.size() * graph.constraints);
  for (Index cell = 0; cell < cells; ++cell) {
    const CellKind kind = meshed.kinds[cell];
    const int components = components_of(phase_of(meshed.mesh, cell), Dim);
    const int plain = (2 + (kind.moduli_vary ? 1 : 0)) * (kind.is_lossy ? 2 : 1);  // after perf/cell_kinds
    const double substeps = std::min(applications_in(meshed.levels.of(cell), meshed.substeps) - 1, 1e3);
    const auto weights = graph.weights.begin() + std::ptrdiff_t{cell} * graph.constraints;
    weights[band_of[cell]] = components * (plain + (kind.is_in_pml() ? 2 : 0));
    weights[graph.constraints > bands ? bands : band_of[cell]] += components * plain * static_cast<int>(substeps);
  }
}

/// Cells are neighbours if they share a facet.
template <int Dim>
Graph cell_graph(const FemPlan<Dim>& meshed, const Entities<Dim>& facets) {
  std::vector<Index> cell_sums(facets.vertices.size());  // of the cells' numbers from one, so that each finds the other
  for (std::size_t i = 0; i < facets.of_cell.size(); ++i) cell_sums[facets.of_cell[i]] += i / (Dim + 1) + 1;
  Graph graph{.starts = {0}, .neighbours = {}, .weights = {}};
  for (std::size_t cell = 0; cell < meshed.mesh.cells.size(); ++cell) {
    for (const Index facet : std::span(facets.of_cell).subspan(cell * (Dim + 1), Dim + 1)) {
      if (const Index other = cell_sums[facet] - (cell + 1); other > 0) graph.neighbours.push_back(other - 1);
    }
    graph.starts.push_back(static_cast<Index>(graph.neighbours.size()));
  }
  weigh_cells(meshed, graph);
  return graph;
}

/// Gives both cells of each coupling the lower of their ranks.
void keep_couplings_whole(const std::vector<CouplingFacet>& couplings, std::vector<std::int32_t>& rank_of) {
  for (bool moved = true; std::exchange(moved, false);) {
    for (const auto& [solid, fluid] : couplings) {
      moved = moved || rank_of[solid.cell] != rank_of[fluid.cell];
      rank_of[solid.cell] = rank_of[fluid.cell] = std::min(rank_of[solid.cell], rank_of[fluid.cell]);
    }
  }
}

/// Which rank has which cells.
template <int Dim>
class Division {
 public:
  explicit Division(const FemPlan<Dim>& meshed)
      : mesh_(meshed.mesh),
        cells_(communicator().size()),
        conditions_(communicator().size()),
        phases_(communicator().size()) {
    for (const Phase phase : phases_of(mesh_)) {
      for (std::vector<PhaseHalo>& own : phases_) own.push_back({phase});
    }
    if (communicator().size() == 1) {
      rank_of_.resize(mesh_.cells.size());
      conditions_[0] = mesh_.boundary;
    } else {
      const Entities<Dim> facets = number_entities<Dim>(mesh_);
      rank_of_ = communicator().divide(cell_graph(meshed, facets));
      keep_couplings_whole(coupling_facets(mesh_, facets), rank_of_);
      for (std::size_t i = 0; const Index cell : cells_of_boundary(mesh_, facets))
        conditions_[rank_of_[cell]].push_back(mesh_.boundary[i++]);
    }
    for (Index cell = 0; cell < std::ssize(rank_of_); ++cell) cells_[rank_of_[cell]].push_back(cell);
    if (communicator().size() == 1) return;
    const ReferenceElement element(*meshed.element);
    const Skeleton skeleton = find_skeleton(mesh_, element.nodes_inside(2), element.nodes_inside(3));
    for (std::size_t part = 0; part < phases_.front().size(); ++part) find_halos(skeleton, part);
    for (int rank = 0; rank < communicator().size(); ++rank) count_messages(skeleton, rank);
  }

  [[nodiscard]] const DivisionFigures& figures() const { return figures_; }

  void fill(int rank, const SurveyTerms& stations, Subdomain<Dim>& subdomain) const {
    subdomain.mesh = part_of_mesh(rank);
    subdomain.numbers = cells_[rank];
    subdomain.phases = phases_[rank];
    subdomain.stations = {stations.sources, stations.channels, own_terms(rank, stations.source_terms),
                          own_terms(rank, stations.channel_terms)};
  }

 private:
  static Index place_in(const std::vector<Index>& list, Index item) {
    return static_cast<Index>(std::ranges::lower_bound(list, item) - list.begin());
  }

  /// Each medium has its own nodes. The rank of an entity's first cell in it holds the primary copy.
  void find_halos(const Skeleton& skeleton, std::size_t part) {
    const auto for_each_use = [&](auto visit) {
      for (Index cell = 0; cell < std::ssize(rank_of_); ++cell) {
        if (phase_of(mesh_, cell) != phases_.front()[part].phase) continue;
        for (std::int16_t local = 0; const Index entity : skeleton.of_cell(cell))
          visit(rank_of_[cell], cell, local++, entity);
      }
    };
    std::vector<int> owner(skeleton.nodes.size(), -1);
    std::vector<bool> shared(owner.size());
    for_each_use([&](int rank, Index, std::int16_t, Index entity) {
      if (owner[entity] < 0) owner[entity] = rank;
      if (owner[entity] != rank) shared[entity] = true;
    });
    std::map<Index, std::map<int, Halo::Entity>> uses;
    for_each_use([&](int rank, Index cell, std::int16_t local, Index entity) {
      if (shared[entity]) uses[entity][rank] = {place_in(cells_[rank], cell), local, rank != owner[entity]};
    });
    for (const auto& [entity, ranks] : uses) {
      for (const auto& [rank, use] : ranks) {
        Halo& halo = phases_[rank][part].halo;
        for (const auto& other : ranks) {
          if (other.first != rank) halo.links.push_back({other.first, static_cast<Index>(halo.entities.size())});
        }
        halo.entities.push_back(use);
      }
    }
    for (std::vector<PhaseHalo>& own : phases_) std::ranges::sort(own[part].halo.links);
  }

  void count_messages(const Skeleton& skeleton, int rank) {
    std::set<int> neighbours;
    std::size_t values = 0;
    for (const auto& [phase, halo] : phases_[rank]) {
      for (const Halo::Link& link : halo.links) {
        const Halo::Entity& entity = halo.entities[link.entity];
        neighbours.insert(link.rank);
        values += components_of(phase, Dim, is_porous(mesh_)) * skeleton.local_nodes[entity.local];
      }
    }
    figures_ = {std::max(figures_.cells, cells_[rank].size()), std::max(figures_.neighbours, neighbours.size()),
                std::max(figures_.values, values)};
  }

  [[nodiscard]] Mesh<Dim> part_of_mesh(int rank) const {
    if (communicator().size() == 1) return mesh_;
    Mesh<Dim> part = part_of<Dim>(mesh_, cells_[rank], conditions_[rank]);
    const Box<Dim> box =
        part.vertices.empty() ? Box<Dim>{Point<Dim>::Zero(), Point<Dim>::Zero()} : box_around(part.vertices);
    const Point<Dim> low = part.origin + box.low;
    const Point<Dim> high = part.origin + box.high;
    for (Material& material : part.materials) {
      for (Property& property : material.properties()) {
        property = property.cropped({low.begin(), low.end()}, {high.begin(), high.end()});
      }
    }
    return part;
  }

  [[nodiscard]] std::vector<SurveyTerms::Term> own_terms(int rank, std::vector<SurveyTerms::Term> terms) const {
    std::erase_if(terms, [&](const SurveyTerms::Term& term) { return rank_of_[term.cell] != rank; });
    for (SurveyTerms::Term& term : terms) term.cell = place_in(cells_[rank], term.cell);
    return terms;
  }

  const Mesh<Dim>& mesh_;
  std::vector<std::int32_t> rank_of_;
  std::vector<std::vector<Index>> cells_;
  std::vector<std::vector<BoundaryFacet<Dim>>> conditions_;
  std::vector<std::vector<PhaseHalo>> phases_;
  DivisionFigures figures_;
};

}  // namespace

template <int Dim>
void transfer(Archive& archive, Subdomain<Dim>& subdomain) {
  auto& [pml, tolerance, units, unused_halo, unused_phase, levels, attenuation] = subdomain.surroundings;
  attenuation.transfer(archive);
  transfer(archive, subdomain.mesh);
  transfer(archive, pml);
  archive.values(levels.finest);
  archive.lists(levels.of_cells);
  archive.length(subdomain.mesh.materials);
  for (Material& material : subdomain.mesh.materials) material.transfer(archive);
  SurveyTerms& stations = subdomain.stations;
  archive.values(subdomain.all_cells, subdomain.sharpest, subdomain.precision, tolerance, units, stations.sources,
                 stations.channels);
  archive.lists(subdomain.numbers, subdomain.element, stations.source_terms, stations.channel_terms);
  archive.length(subdomain.phases);
  for (auto& [phase, halo] : subdomain.phases) {
    archive.values(phase);
    archive.lists(halo.entities, halo.links);
  }
}

template <int Dim>
DivisionFigures divide_case(const FemPlan<Dim>& meshed, double tolerance,
                            const std::function<void(int, Subdomain<Dim>)>& take) {
  const Division<Dim> division(meshed);
  const SurveyTerms stations = survey_terms(meshed.description, meshed.survey, meshed.mesh, *meshed.element);
  const double sharpest = std::ranges::max(meshed.sharpness);
  for (int rank = communicator().size() - 1; rank >= 0; --rank) {
    Subdomain<Dim> subdomain;
    subdomain.all_cells = static_cast<Index>(meshed.mesh.cells.size());
    subdomain.sharpest = sharpest;
    subdomain.element = meshed.element->name;
    subdomain.precision = meshed.precision;
    subdomain.surroundings = {meshed.pml, tolerance, units_of(meshed.mesh)};
    subdomain.surroundings.attenuation = meshed.attenuation;
    division.fill(rank, stations, subdomain);
    CellLevels& levels = subdomain.surroundings.levels;
    levels.finest = meshed.levels.finest;
    for (std::size_t i = 0; levels.finest > 0 && i < subdomain.numbers.size(); ++i)
      levels.of_cells.push_back(meshed.levels.of(subdomain.numbers[i]));
    take(rank, std::move(subdomain));
  }
  return division.figures();
}

template void transfer(Archive&, Subdomain<2>&);
template void transfer(Archive&, Subdomain<3>&);
template decltype(divide_case<2>) divide_case<2>;
template decltype(divide_case<3>) divide_case<3>;

}  // namespace undula
