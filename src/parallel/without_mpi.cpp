#include <cstdio>

#include "parallel/cluster.hpp"
#include "undula/error.hpp"

namespace undula::cluster {
namespace {

bool is_first_process() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID"}) {
    if (const char* value = std::getenv(name)) return std::string(value) == "0";
  }
  return true;
}

}  // namespace

void start() {
  if (launched_ranks() <= 1) return;
  // The launcher ends all processes when one fails, which could silence the one that speaks.
  if (!is_first_process()) std::exit(0);
  throw InputError("this program was built without MPI, so each of the " + std::to_string(launched_ranks()) +
                   " processes would repeat the run; start one, or build with MPI and METIS");
}

const Membership& membership() {
  static const Membership alone{.groups = 1};
  return alone;
}

Roles form_groups(Roles roles) { return roles; }

bool share_stop_request(bool own) { return own; }

int finish(const Ending& ending) {
  if (!ending.error.empty()) std::fprintf(stderr, "error: %s\n", ending.error.c_str());
  return ending.status;
}

}  // namespace undula::cluster
