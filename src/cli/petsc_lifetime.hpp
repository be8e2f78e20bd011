// Starts and ends PETSc. Its errors are often one rank's alone, so none may return to a collective call.
#pragma once

#include <optional>
#include <string>

namespace abut {

// As PetscInitialize, after MPI_Init. Returns PETSc's message if that fails, which it may on this rank alone.
[[nodiscard]] std::optional<std::string> initialize_petsc(int* argc, char*** argv);

// From now on, an error in PETSc or MPI aborts all ranks, unless an option asks for something else.
void abort_on_petsc_errors();

// As PetscFinalize, which writes -log_view. `status` is the exit status so far. Unless that is an error's,
// warns of each option that was never read.
void finalize_petsc(int status);

}  // namespace abut
