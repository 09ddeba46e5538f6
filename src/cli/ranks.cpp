#include "cli/ranks.hpp"

#include <sched.h>

#include <thread>

#include "cli/signals.hpp"
#include "driver/shot.hpp"
#include "fem/distributed/distributed_fields.hpp"
#include "kernels/device/device.hpp"
#include "parallel/cluster.hpp"
#include "parallel/communicator.hpp"

namespace undula::cli {
namespace {

/// The cores that the launcher has given this rank, but no more than its share of the machine.
int cores_of_rank() {
  cpu_set_t cores;
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / cluster::membership().ranks_on_machine;
  return std::max(1, sched_getaffinity(0, sizeof cores, &cores) == 0 ? std::min(CPU_COUNT(&cores), share) : share);
}

void take_device(int threads) {
  const cluster::Membership& own = cluster::membership();
  if (own.ranks > 1) choose_device(own.rank_on_machine);
  if (threads == 0 && own.ranks > 1 && std::getenv("OMP_NUM_THREADS") == nullptr) threads = cores_of_rank();
  if (threads > 0) use_threads(threads);
}

}  // namespace

void enlist_ranks(int groups, std::optional<int> threads) {
  take_device(cluster::form_groups({groups, threads.value_or(0)}).threads);
}

int groups_for(const CaseDescription& description, std::optional<int> ranks_per_shot, const Observer& observer) {
  const int ranks = cluster::membership().ranks;
  const auto shots = static_cast<int>(shots_of(description).size());
  const int most = std::min(ranks, shots);
  if (ranks_per_shot && *ranks_per_shot > ranks) {
    refuse("--ranks-per-shot", "{} is more than the {} that were started; see mpirun -n", *ranks_per_shot, ranks);
  }
  if (description.options.method.value != MethodName::fem) {
    if (ranks > shots || ranks_per_shot.value_or(1) > 1) {
      warn(observer, "only the method \"fem\" divides a shot among ranks, so {} of the {} will work", most, ranks);
    }
    return most;
  }
  if (ranks_per_shot) return std::min(ranks / *ranks_per_shot, shots);
  // A shot loses a little by being divided, so more communicators win unless they leave a tenth of the time idle.
  const auto duration = [&](int groups) {
    const int rounds = (shots + groups - 1) / groups;
    const int smallest = ranks / groups;
    return 1.0 * rounds / smallest;
  };
  int groups = most;
  while (duration(groups) > 1.1 * duration(1)) --groups;
  return groups;
}

bool await_role() {
  const cluster::Roles roles = cluster::form_groups({});
  if (roles.groups == 0) return false;
  take_device(roles.threads);
  if (communicator().rank() == 0) return true;
  const StopSignals signals;  // the root answers them, and needs this rank for its checkpoint
  serve_root([] { cluster::share_stop_request(StopSignals::received()); });
  return false;
}

}  // namespace undula::cli
