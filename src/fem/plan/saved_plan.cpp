#include "fem/plan/saved_plan.hpp"

#include "fem/plan/open_boundaries.hpp"

namespace undula {
namespace {

struct StoredChoices {
  std::string element;
  std::int32_t bytes_per_value = 0;
  double size = 0;  ///< zero for none
  std::vector<Index> reachable{};

  template <int Dim>
  void transfer_with(Archive& archive, Mesh<Dim>& mesh, Pml& pml) {
    archive.lists(element, reachable);
    archive.values(bytes_per_value, size);
    transfer(archive, pml);
    transfer(archive, mesh);
  }
};

/// A plan without local time stepping or attenuation ends before these.
template <int Dim>
void transfer_tail(Archive& archive, FemPlan<Dim>& meshed) {
  if (archive.unpacking() ? archive.is_at_end() : meshed.substeps.empty() && meshed.attenuation.empty()) return;
  archive.lists(meshed.substeps, meshed.levels.of_cells);
  meshed.levels.finest = static_cast<int>(meshed.substeps.size());
  if (archive.unpacking() ? !archive.is_at_end() : !meshed.attenuation.empty()) meshed.attenuation.transfer(archive);
}

}  // namespace

template <int Dim>
void transfer(Archive& archive, Mesh<Dim>& mesh) {
  archive.values(mesh.origin);
  archive.lists(mesh.vertices, mesh.cells, mesh.cell_material, mesh.cell_tags, mesh.boundary);
}

template <int Dim>
Bytes save_plan(FemPlan<Dim>& meshed, const TimeScheme& scheme) {
  StoredChoices choices{meshed.element->name, static_cast<std::int32_t>(bytes_of(meshed.precision)),
                        meshed.size.value_or(0), meshed.reachable};
  Archive archive;
  choices.transfer_with(archive, meshed.mesh, meshed.pml);
  std::int32_t order = scheme.order();
  double dt = scheme.dt();
  archive.values(order, dt);
  transfer_tail(archive, meshed);
  Bytes bytes = archive.take_bytes();
  bytes.shrink_to_fit();
  return bytes;
}

template <int Dim>
std::pair<FemPlan<Dim>, TimeScheme> restore_plan(const Bytes& saved_plan, const CaseDescription& description) {
  StoredChoices choices;
  Mesh<Dim> mesh;
  Pml pml;
  Archive archive(saved_plan);
  choices.transfer_with(archive, mesh, pml);
  std::int32_t order = 0;
  double dt = 0;
  archive.values(order, dt);

  FemPlan<Dim> meshed = fill_mesh(description, std::move(mesh), pml);
  transfer_tail(archive, meshed);
  meshed.reachable = std::move(choices.reachable);
  meshed.element = &element_named(choices.element);
  meshed.precision = choices.bytes_per_value == sizeof(float) ? Precision::single : Precision::double_;
  if (choices.size > 0) meshed.size = choices.size;
  check_memory(description, *meshed.element, meshed.precision, count_cells(meshed));
  return {std::move(meshed), TimeScheme(order, dt)};
}

template void transfer(Archive&, Mesh<2>&);
template void transfer(Archive&, Mesh<3>&);
template decltype(save_plan<2>) save_plan<2>;
template decltype(save_plan<3>) save_plan<3>;
template decltype(restore_plan<2>) restore_plan<2>;
template decltype(restore_plan<3>) restore_plan<3>;

}  // namespace undula
