// A small case that is built from values and arrays, with no case file.
#pragma once

#include "model/arrays.hpp"
#include "planning/case_description.hpp"

namespace undula::test {

/// value(x, z) over the box of box_of, with that many samples in 100 m.
template <typename Value>
GridArray sampled(Value value, std::size_t density = 10) {
  const double step = 100.0 / density;
  GridArray array{{0, 0}, {step, step}, {6 * density + 1, 4 * density + 1}, {}};
  for (std::size_t i = 0; i < array.shape[0]; ++i) {
    for (std::size_t k = 0; k < array.shape[1]; ++k)
      array.values.push_back(static_cast<float>(value(i * step, -step * k)));
  }
  return array;
}

/// One layer, 600 m wide and 400 m deep.
inline Model box_of(const Material& material) {
  return {.dimension = 2, .geometry = Domain{{0, -400}, {600, 0}, {{{}, material}}, {}}, .boundary = {}};
}

inline Survey shot_across_box() {
  return {.sources = {{.position = {130, -170}, .frequency = 10, .delay = 0.15, .place = {}}},
          .receivers = {{"line", {{450, -90}, {470, -210}, {490, -330}}, {}}},
          .time = {.end = 0.5, .sample_interval = 0.004, .place = {}}};
}

inline Domain& domain_of(Model& model) { return std::get<Domain>(model.geometry); }

}  // namespace undula::test
