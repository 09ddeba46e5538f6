#pragma once

#include <mpi.h>

#include <chrono>
#include <thread>

#include "base/stopwatch.hpp"
#include "parallel/communicator.hpp"

namespace undula::cluster {

/// The communicator must outlive the communicator and its exchanges.
std::unique_ptr<Communicator> make_mpi_communicator(MPI_Comm ranks, int ranks_on_machine);

/// Makes `listen` return nothing on the other ranks. It never waits for them.
void dismiss(MPI_Comm ranks);

/// Asks until `done`, but no longer than that. MPI's own waits would keep a core busy, which the root may need.
template <typename Done>
bool wait_until(const Done& done, double seconds = 1e30) {
  for (const Stopwatch clock; !done();) {
    if (clock.seconds() > seconds) return false;
    if (clock.seconds() > 0.005) std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  return true;
}

inline bool has_message(int from, int tag, MPI_Comm ranks) {
  int there = 0;
  MPI_Iprobe(from, tag, ranks, &there, MPI_STATUS_IGNORE);
  return there != 0;
}

}  // namespace undula::cluster
