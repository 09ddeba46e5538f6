// The ranks that share one run. Its root, rank 0, runs the program as if it were alone, and gives commands to the
// others.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/archive.hpp"
#include "parallel/exchange.hpp"

namespace undula {

struct RankCommand {
  std::int64_t subject = 0;  ///< not negative
  Bytes body{};
};

/// By compressed rows. Each vertex has a weight for each of the constraints, all of which are to be balanced.
struct Graph {
  std::vector<std::int32_t> starts;
  std::vector<std::int32_t> neighbours;
  int constraints = 1;
  std::vector<std::int32_t> weights;
};

/// This class is the communicator of one, which has nobody to talk to.
class Communicator {
 public:
  virtual ~Communicator() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  /// Of all communicators.
  [[nodiscard]] virtual int ranks_on_machine() const { return 1; }

  /// From the root to all. A command without a body never waits for them.
  virtual void give(RankCommand& /*command*/) {}
  /// The next command, or none once the root has ended.
  virtual std::optional<RankCommand> listen() { return std::nullopt; }

  virtual void send(int /*rank*/, const Bytes& /*bytes*/) {}
  virtual Bytes receive(int /*rank*/) { return {}; }

  /// All ranks call it, and the root's values become the sums.
  virtual void sum(std::span<double> /*values*/) {}

  /// Null without neighbours.
  virtual std::unique_ptr<Exchange> exchange_with(const std::vector<Neighbour>& /*neighbours*/) { return nullptr; }

  /// A rank for each vertex, such that few edges are cut.
  virtual std::vector<std::int32_t> divide(Graph&& graph) { return std::vector<std::int32_t>(graph.starts.size() - 1); }
};

/// The communicator of this process.
inline std::unique_ptr<Communicator>& own_communicator() {
  static auto communicator = std::make_unique<Communicator>();
  return communicator;
}

inline Communicator& communicator() { return *own_communicator(); }

}  // namespace undula
