#pragma once

#include <compare>
#include <cstdint>

namespace undula {

/// What decides the kernel and the data of a cell. All cells of a patch have the same.
struct CellKind {
  std::uint8_t medium = 0;  ///< its Medium::number
  bool moduli_vary = false;
  bool is_lossy = false;
  std::uint8_t damped_axes = 0;  ///< a bit for each along which the PML stretches it
  std::uint8_t level = 0;        ///< of local time stepping; 0 takes no substeps

  [[nodiscard]] bool is_in_pml() const { return damped_axes != 0; }
  auto operator<=>(const CellKind&) const = default;
};

}  // namespace undula
