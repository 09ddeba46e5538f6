// Sizes are doubles here, so that an absurd estimate cannot overflow.
#pragma once

#include <string>

namespace undula {

/// Bytes: the least of the machine's memory, the limits of this process's control groups, and its address space limit.
double usable_memory();

/// "1.5 GB", for messages.
std::string bytes_to_text(double bytes);

}  // namespace undula
