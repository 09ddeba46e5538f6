// Runs the project's Python package, which draws the pictures.
#pragma once

#include <string>
#include <vector>

#include "cli/commands.hpp"

namespace undula::cli {

/// Runs `module` as `python -m` would, on our standard output and error. Throws RunError, saying what to install, if
/// there is no Python with NumPy, h5py and matplotlib. The variable UNDULA_PYTHON names the interpreter.
Exit run_python(const std::string& module, const std::vector<std::string>& arguments);

}  // namespace undula::cli
