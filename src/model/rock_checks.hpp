// What a porous rock and the electrical properties of a solid must meet. All throw InputError.
#pragma once

#include <functional>
#include <string_view>

#include "base/messages.hpp"
#include "model/material.hpp"

namespace undula {

/// Of a material with pores. The range of a grid is checked with the grid.
void check_rock(const Material& material, const std::function<Place(std::string_view key)>& place_of);

void check_permittivity(double permittivity, const Place& place);

/// `cause` is the key and the value that gave the coupling: "salinity = 0.1".
void check_coupling(const Electrics& electrics, const Material& material, std::string_view cause, const Place& place);

}  // namespace undula
