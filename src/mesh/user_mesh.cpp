#include "mesh/user_mesh.hpp"

#include <algorithm>

#include "mesh/gmsh.hpp"
#include "mesh/user/groups.hpp"
#include "mesh/user/phases.hpp"

namespace undula {
namespace user_mesh {
namespace {

// Gmsh applies both factors after the limit. `Mesh 1` discards any mesh that the file made before the limit was set.
constexpr std::string_view size_limit =
    "Mesh.MeshSizeMax = Min(Mesh.MeshSizeMax, {} / (Mesh.MeshSizeFactor * Mesh.ScalingFactor));\nMesh 1;";

MshFile read_or_mesh(const MeshFile& description, int dimension, std::optional<double> geo_size) {
  if (!is_geometry(description)) return read_msh(description.file);
  GmshJob job;
  job.dimension = dimension;
  job.place = description.file.string();
  if (geo_size) job.epilogue = fmt::format(size_limit, *geo_size / description.scale);
  return mesh_geo_file(description.file, job);
}

void check_dimension(const MeshSource& source) {
  int highest = 0;
  for (const MshBlock& block : source.file.blocks) highest = std::max(highest, block.dimension);
  if (highest > source.cell_dimension) {
    refuse(source.name, "the mesh is 3D, but the case is 2D; give every position three coordinates, [x, y, z]");
  }
  if (highest == 2 && source.cell_dimension == 3) {
    refuse(source.name,
           "the case is 3D, but the mesh has no tetrahedra; for a 2D model give every position two coordinates. "
           "Otherwise mesh it with `gmsh -3`, and if it has physical groups, add a Physical Volume");
  }
  if (highest < 2) {
    refuse(source.name,
           "the mesh has no cells; mesh it with `gmsh -{}`, and if it has physical groups, add a Physical {}, since "
           "Gmsh saves only what is in a group",
           source.cell_dimension, source.cell_dimension == 2 ? "Surface" : "Volume");
  }
}

void note_conversions(const MeshSource& source, const Observer& observer) {
  std::size_t high_order = 0;
  std::size_t quadrilaterals = 0;
  for (const MshBlock& block : source.file.blocks) {
    if (block.dimension != source.cell_dimension) continue;
    if (block.high_order) high_order += block.size();
    if (block.corners > block.dimension + 1) quadrilaterals += block.size();
  }
  if (high_order > 0) {
    note(observer, "{}: only the corners of its {} second-order or higher cells are used, so their sides are straight",
         source.name, high_order);
  }
  if (quadrilaterals > 0) {
    note(observer, "{}: its {} quadrilaterals are split into triangles", source.name, quadrilaterals);
  }
}

template <int Dim>
Mesh<Dim> to_mesh(const MeshSource& source, const MeshFile& description, const Boundaries& boundary,
                  const Observer& observer) {
  check_dimension(source);
  Mesh<Dim> mesh;
  for (const RegionMaterial& region : description.materials) mesh.materials.push_back(region.material);
  place_vertices(source, description.scale, mesh);
  add_cells(source, materials_of_blocks(source.file, Dim, description, observer), mesh);
  note_conversions(source, observer);
  check_shapes(source, mesh);

  const Entities<Dim> facets = number_entities<Dim>(mesh);
  check_neighbours(source, mesh, facets);
  const std::vector<OuterFacet<Dim>> outer = outer_facets(mesh, facets);
  warn_of_cracks(source, mesh, outer, observer);
  mesh.boundary = assign_conditions(source, mesh, outer, boundary, observer);
  return mesh;
}

}  // namespace
}  // namespace user_mesh

template <int Dim>
Mesh<Dim> load_user_mesh(const MeshFile& description, const Boundaries& boundary, std::optional<double> geo_size,
                         const Observer& observer) {
  const user_mesh::MeshSource source(user_mesh::read_or_mesh(description, Dim, geo_size), description.file.string(),
                                     Dim);
  return user_mesh::to_mesh<Dim>(source, description, boundary, observer);
}

template Mesh<2> load_user_mesh(const MeshFile&, const Boundaries&, std::optional<double>, const Observer&);
template Mesh<3> load_user_mesh(const MeshFile&, const Boundaries&, std::optional<double>, const Observer&);

}  // namespace undula
