// At a distance r from a corner the field holds a term r^exponent, which polynomials cannot follow. A cell of size h
// there spoils the whole field by about h^(2 exponent), so the cells must shrink towards it.
#pragma once

#include <vector>

#include "mesh/domain/corners.hpp"
#include "planning/case_description.hpp"

namespace undula {

/// The least exponent that is not a whole number, or 2 if there is none below that. `top` is the condition at the air.
double singular_exponent(const Corner& corner, const Domain& domain, BoundaryCondition top);

/// Fine spots at the corners that a wave passes on its way to a receiver, with which they together err by `allowed`.
/// `extended` is the description's domain with its PML.
std::vector<FineSpot<2>> corner_spots(const CaseDescription& description, const Domain& extended,
                                      const Sizing<2>& sizing, int degree, double omega, double allowed);

}  // namespace undula
