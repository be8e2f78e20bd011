#include <fmt/format.h>
#include <petscsys.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <cstdlib>

#include "../cli/abort.hpp"
#include "../cli/memory.hpp"
#include "../cli/petsc_lifetime.hpp"
#include "../cli/session.hpp"
#include "../io/together.hpp"
#include "abut/abut.hpp"
#include "abut/cli/commands.hpp"
#include "abut/closure/equilibrium.hpp"
#include "abut/cpu/features.hpp"
#include "abut/driver/run.hpp"
#include "abut/input/library.hpp"
#include "abut/input/read_case.hpp"
#include "abut/input/spelling.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

// Makes the linker take the start-up check from the archive.
[[gnu::used]] void (*const start_up_check)() = require_cpu_features;

bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

int end_petsc_with_mpi(MPI_Comm /*comm*/, int /*key*/, void* /*value*/, void* /*extra*/) {
  if (PetscFinalizeCalled == PETSC_FALSE) finalize_petsc(exit_finished);
  return MPI_SUCCESS;
}

void start_mpi_and_petsc() {
  if (mpi_has_ended()) throw RunError("run_case was called after MPI_Finalize");
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0) {
    MPI_Init(nullptr, nullptr);
    std::atexit([] {
      if (!mpi_has_ended()) MPI_Finalize();
    });
  }
  if (PetscInitializeCalled == PETSC_TRUE) return;
  if (const auto problem = initialize_petsc(nullptr, nullptr)) {
    const std::string message = "PETSc could not be started: " + *problem;
    int ranks = 1;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks > 1) abort_all_ranks(message, exit_failed);
    throw RunError(message);
  }
  // MPI_Finalize begins by deleting the attributes of MPI_COMM_SELF, so PETSc ends first whoever calls it.
  int key = MPI_KEYVAL_INVALID;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, end_petsc_with_mpi, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr);
}

// The case reader resolves the material and refuses an impossible state, as it does for a region.
Material checked_material(const std::string& name, double density, double pressure,
                          double reactant_fraction) {
  const std::vector<std::string> names = material_names();
  if (std::find(names.begin(), names.end(), name) == names.end()) {
    throw InputError(fmt::format("unknown material '{}'; {}", name, suggestion(name, names)));
  }
  ReadOptions options;
  options.read = [&](const std::filesystem::path& /*file*/, std::size_t /*max_bytes*/) {
    return fmt::format(
        "{{mesh: {{lower: [0], upper: [1], cells: [16]}}, time: {{end: 1}}, materials: {{{0}: {{use: "
        "{0}}}}}, "
        "regions: [{{material: {0}, density: {1}, pressure: {2}, reactant_fraction: {3}}}]}}",
        name, density, pressure, reactant_fraction);
  };
  return read_case("material_state", options).materials.front();
}

Outcome try_case(const std::string& case_file, const RunOptions& options, RunResult& result) {
  try {
    ReadOptions reading;
    reading.read = read_on_root;
    reading.open_snapshot = open_stored_cells;
    for (const auto& [name, value] : options.overrides) reading.overrides.push_back({name, value});
    const Case setup = read_case(case_file, reading);
    if (const std::string problem = memory_problem(setup); !problem.empty()) throw InputError(problem);
    const auto [status, warnings] = run(setup, options.restart, MPI_COMM_WORLD);
    result = {status == RunStatus::finished, setup.output.directory, warnings};
    return {exit_finished, std::nullopt};
  } catch (const InputError& error) {
    return {exit_bad_input, error.what()};
  } catch (const std::bad_alloc&) {
    return {exit_failed, out_of_memory};
  } catch (const std::exception& error) {
    return {exit_failed, error.what()};
  } catch (...) {
    return {exit_failed, "a library threw an exception of an unknown type"};
  }
}

}  // namespace

inline namespace v1 {

std::string library_version() {
  return ABUT_VERSION;
}

std::vector<std::string> material_names() {
  std::vector<std::string> names;
  for (const LibraryMaterial& material : material_library()) names.emplace_back(material.name);
  return names;
}

MaterialState material_state(const std::string& name, double density, double pressure,
                             double reactant_fraction) try {
  const Material material = checked_material(name, density, pressure, reactant_fraction);
  const Equilibrium state = equilibrium(material, density, reactant_fraction, pressure);
  return {state.energy, state.temperature, std::sqrt(state.bulk_modulus / density)};
} catch (const InputError& error) {
  throw std::invalid_argument(error.what());
}

RunResult run_case(const std::string& case_file, const RunOptions& options) {
  start_mpi_and_petsc();
  MPI_Comm ending = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &ending);
  RunResult result;
  const Outcome outcome = try_case(case_file, options, result);
  const auto [failed_rank, status] = agree_on(outcome.error, outcome.status, ending);
  std::string message = outcome.error.value_or("");
  if (failed_rank != INT_MAX) broadcast(ending, message, failed_rank);
  MPI_Comm_free(&ending);
  if (failed_rank == INT_MAX) return result;
  if (status == exit_bad_input) throw std::invalid_argument(message);
  throw std::runtime_error(message);
}

}  // namespace v1
}  // namespace abut
