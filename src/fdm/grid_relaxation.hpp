// The memory variables of attenuation on a grid.
#pragma once

#include "base/cpu.hpp"
#include "fdm/grid_array.hpp"
#include "fdm/grid_model.hpp"
#include "fdm/sweep.hpp"
#include "stepping/fluid_relaxation.hpp"

namespace undula {

template <typename Real>
class GridRelaxation {
 public:
  GridRelaxation(const Grid& grid, const GridModel& model, int threads)
      : grid_(grid),
        threads_(threads),
        rates_(model.rates),
        size_(rates_.empty() ? 0 : (std::ssize(rates_) + FluidRelaxation<Real>::histories) * grid.dofs) {
    if (rates_.empty()) return;
    weights_ = GridArray<Real>(std::ssize(model.weights), threads, model.weights.data());
    memories_ = GridArray<Real>(size_, threads);
    kept_ = GridArray<Real>(grid.dofs, threads);
  }

  void clear() { std::fill_n(memories_.data(), size_, 0); }

  void visit_state(const StateVisitor& visit) {
    if (size_ > 0) visit("relaxation", std::as_writable_bytes(std::span(memories_.data(), size_)));
  }

  void before_stage(const Update& update, const Real* now, const Real* out) {
    if (size_ == 0 || update.step == 0 || !update.ends_step) return;
    Real* const kept = kept_.data();
#pragma omp parallel for simd num_threads(threads_)
    for (DofIndex dof = 0; dof < grid_.dofs; ++dof) kept[dof] = 2 * now[dof] - out[dof];
  }

  /// It leaves the ghosts along the rows right.
  void after_stage(const Update& update, const Real* now, Real* out) {
    if (size_ == 0 || update.step == 0) return;
    if (std::exchange(step_, update.step) != update.step) {
      steps_.clear();
      for (const double rate : rates_) steps_.push_back(memory_step<Real>(rate * step_));
    }
    const FluidRelaxation<Real> relaxation{steps_.data(), static_cast<int>(steps_.size()), grid_.dofs, weights_.data(),
                                           memories_.data()};
    const Real* const before = update.ends_step ? kept_.data() : now;
#pragma omp parallel num_threads(threads_)
    {
      [[maybe_unused]] const FlushDenormals flush_denormals;
#pragma omp for
      for (DofIndex row = 0; row < grid_.rows(); ++row) {
        const DofIndex start = grid_.row_start(row);
        for (DofIndex dof = start; dof < start + grid_.row_length(); dof += Pack::width) {
          const typename Pack::Value value = Pack::load(out + dof);
          const typename Pack::Value added = value - Pack::load(before + dof);
          Pack::store(out + dof, value - (update.ends_step ? relaxation.template loss<Pack>(dof, added)
                                                           : relaxation.template predicted_loss<Pack>(dof, added)));
        }
        mirror_row(grid_, out + start);
      }
    }
  }

 private:
  /// A row's last one runs on into its ghosts, whose weights are zero.
  struct Pack {
    static constexpr int width = 32 / sizeof(Real);
    using Value = Vector<Real, width>;
    static Value load(const Real* from) { return load_vector<width>(from); }
    static void store(Real* to, Value value) { store_vector<width>(to, value); }
  };

  const Grid& grid_;
  int threads_;
  std::vector<double> rates_;
  DofIndex size_;
  GridArray<Real> weights_;
  GridArray<Real> memories_;
  GridArray<Real> kept_;
  std::vector<MemoryStep<Real>> steps_;
  double step_ = 0;
};

}  // namespace undula
