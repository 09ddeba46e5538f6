#include "element/generator/linear_program.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace undula {
namespace {

constexpr double negligible = 1e-10;

/// Two values, and the ratio of their factors rounded for comparison.
using Pair = std::tuple<int, int, long long>;

Pair pair_of(const LinearProgram::Term& a, const LinearProgram::Term& b) {
  return {a.value, b.value, std::llround(b.factor / a.factor / negligible)};
}

double snapped(double factor) {
  return std::abs(factor - std::round(factor)) < negligible / 100 ? std::round(factor) : factor;
}

}  // namespace

std::vector<int> LinearProgram::multiply(const Eigen::MatrixXd& matrix, const std::vector<int>& values) {
  std::vector<Sum> rows(matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.cols(); ++j) {
      if (values[j] != zero && std::abs(matrix(i, j)) > negligible) rows[i].push_back({values[j], matrix(i, j)});
    }
  }
  while (extract_shared_pair(rows)) {
  }
  std::vector<int> results(rows.size());
  std::transform(rows.begin(), rows.end(), results.begin(), [this](const Sum& row) { return define(row); });
  return results;
}

int LinearProgram::define(Sum sum) {
  for (Term& term : sum) term.factor = snapped(term.factor);
  if (sum.empty()) return zero;
  if (sum.size() == 1 && sum[0].factor == 1) return sum[0].value;
  sums_.push_back(std::move(sum));
  return static_cast<int>(sums_.size()) - 1;
}

// Paar's greedy rule: name the pair that occurs in the most rows.
bool LinearProgram::extract_shared_pair(std::vector<Sum>& rows) {
  struct Occurrence {
    Sum* row;
    int first;
    int second;
  };
  std::map<Pair, std::vector<Occurrence>> pairs;
  for (Sum& row : rows) {
    for (int j = 0; j < std::ssize(row); ++j) {
      for (int i = 0; i < j; ++i) pairs[pair_of(row[i], row[j])].push_back({&row, i, j});
    }
  }
  const auto best = std::max_element(pairs.begin(), pairs.end(),
                                     [](const auto& a, const auto& b) { return a.second.size() < b.second.size(); });
  if (best == pairs.end() || best->second.size() < 2) return false;

  const Occurrence model = best->second.front();
  const Term a = (*model.row)[model.first];
  const Term b = (*model.row)[model.second];
  const int shared = define({{a.value, 1}, {b.value, b.factor / a.factor}});
  for (const auto& [row, first, second] : best->second) {
    row->push_back({shared, (*row)[first].factor});
    row->erase(row->begin() + second);
    row->erase(row->begin() + first);
  }
  return true;
}

}  // namespace undula
