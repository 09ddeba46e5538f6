#pragma once

#include <Eigen/Core>
#include <vector>

namespace undula {

/// A straight-line program of linear combinations. Values are numbered in the order of their definition.
class LinearProgram {
 public:
  static constexpr int zero = -1;  ///< stands for a value that always vanishes

  struct Term {
    int value;
    double factor;
  };
  using Sum = std::vector<Term>;

  /// The first `inputs` values are given, and have empty sums.
  explicit LinearProgram(int inputs) : sums_(inputs) {}

  /// Appends `matrix` times `values`, computing pairs of terms that several rows share only once.
  std::vector<int> multiply(const Eigen::MatrixXd& matrix, const std::vector<int>& values);

  [[nodiscard]] const std::vector<Sum>& sums() const { return sums_; }

 private:
  int define(Sum sum);
  bool extract_shared_pair(std::vector<Sum>& rows);

  std::vector<Sum> sums_;
};

}  // namespace undula
