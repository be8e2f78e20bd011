// abut as a library: find_package(abut), then link abut::abut. This is the only header that is installed.
//
// Quantities are in SI. Bad input throws std::invalid_argument, and a run that fails std::runtime_error.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace abut {
inline namespace v1 {

// "MAJOR.MINOR.PATCH"
std::string library_version();

struct MaterialState {
  double internal_energy = 0;  // J/kg, with the heat of reaction
  double temperature = 0;
  double sound_speed = 0;  // at a frozen reactant fraction
};

// The names in the material library, in alphabetical order.
std::vector<std::string> material_names();

// A library material with its reactant and products at one pressure and temperature. Needs no MPI.
MaterialState material_state(const std::string& name, double density, double pressure,
                             double reactant_fraction = 1);

struct RunOptions {
  // Keys of the case, named as on the command line without the dash: {"mesh_cells", "640,256"}.
  std::map<std::string, std::string> overrides;
  std::string restart;  // empty, a checkpoint's path, or "latest"
};

struct RunResult {
  bool finished = false;              // false if the run stopped early with a checkpoint
  std::string directory;              // of its output
  std::vector<std::string> warnings;  // as in summary.json
};

// Does what `abut run` does. Every rank of MPI_COMM_WORLD calls it, and all return or throw alike.
// An error of one rank alone that leaves the others waiting for it, as one of PETSc can, aborts the job.
// Starts MPI and PETSc unless the caller has; what it starts, it finalises when the process exits.
RunResult run_case(const std::string& case_file, const RunOptions& options = {});

}  // namespace v1
}  // namespace abut
