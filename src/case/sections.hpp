// A reader for each part of a case file. All throw InputError.
#pragma once

#include <vector>

#include "case/description.hpp"
#include "case/fields.hpp"

namespace undula {

/// [domain] and [[layer]].
DomainDescription read_domain(const Section& root, InputFiles& files);

/// [mesh] and [[material]].
MeshDescription read_mesh(const Section& root, InputFiles& files);

/// A layer's `top`.
SurfaceDescription read_surface(const Node& top, int dimension, InputFiles& files);

/// Walls of a [domain] must be its sides. Those of a mesh can only be checked against the mesh.
BoundaryDescription read_boundary(const Section& root, const DomainDescription* domain);

/// Without a domain, the first source sets the dimension.
std::vector<SourceDescription> read_sources(const Section& root, const DomainDescription* domain);

TimeDescription read_time(const Section& root);

std::vector<ReceiverGroupDescription> read_receivers(const Section& root, int dimension, const TimeDescription& time,
                                                     InputFiles& files);

SolverDescription read_solver(const Section& root);

OutputDescription read_output(const Section& root, const TimeDescription& time);

}  // namespace undula
