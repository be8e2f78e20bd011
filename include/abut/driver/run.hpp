// Runs a case to its end, or until it is told to stop.
#pragma once

#include <mpi.h>

#include <string>
#include <vector>

#include "abut/input/case.hpp"

namespace abut {

enum class RunStatus { finished, stopped };

struct RunOutcome {
  RunStatus status{};
  std::vector<std::string> warnings;  // the reader's, and then those that the run printed
};

// Collective, with PETSc initialised. `restart` is empty, a checkpoint's path, or "latest".
// Throws InputError before anything is written, or RunError after saving what it can, on every rank alike.
RunOutcome run(const Case& setup, const std::string& restart, MPI_Comm comm);

// For a program that ends with its run. From now until it exits, SIGTERM, SIGUSR1 and SIGINT only ask the run
// to stop. A launcher sends SIGTERM to the other ranks when the first exits with 75, and they must exit so
// too.
void hold_stop_signals();

// The bytes of memory that one cell of this case takes in a run.
double bytes_per_cell(const Case& setup);

}  // namespace abut
