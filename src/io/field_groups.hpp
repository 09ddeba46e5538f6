// The groups /mesh and /snapshots of a result file. Everything here throws hdf5::Error.
#pragma once

#include "io/dataset_reader.hpp"
#include "planning/case_description.hpp"
#include "undula/result.hpp"

namespace undula {

/// Of one value at each point: (n) on simplices, and (nz, nx) or (nz, ny, nx) on a grid, since x runs fastest.
hdf5::Shape point_shape(const Geometry& geometry);

/// Of one snapshot: that, and for a vector its components last.
hdf5::Shape snapshot_shape(const Geometry& geometry, Quantity quantity);

/// Each snapshot is a dataset of its own, since ParaView's Xdmf3 reader cannot take a part of one.
std::string snapshot_path(std::size_t index, Quantity quantity = Quantity::pressure);

/// Each writes nothing if there is nothing to write.
void write_mesh(hid_t file, const ModelMesh& mesh);
void write_snapshots(hid_t file, const Snapshots& snapshots);

/// Each is empty if the file has no such group.
ModelMesh read_model_mesh(DatasetReader& reader);
Snapshots read_snapshots(DatasetReader& reader);

}  // namespace undula
