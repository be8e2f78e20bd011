// The end of a job whose ranks cannot agree to stop.
#pragma once

#include <mpi.h>

#include <optional>
#include <string>
#include <string_view>

namespace abut {

// Prints "abut: KIND: MESSAGE" on standard error, and never throws.
void print_diagnostic(const char* kind, std::string_view message);

// For an error that the other ranks may not share. If they do, only rank 0 lives to print it.
[[noreturn]] void abort_all_ranks(std::string_view message, int status);

// The lowest rank that has an error, and its status.
struct Verdict {
  int failed_rank = 0;  // INT_MAX if none has one
  int status = 0;
};

// Collective, on a communicator that has no other use. Ranks that share an error arrive together. If the
// others have not come within 10 s they are waiting for this one somewhere else, and the job is aborted.
Verdict agree_on(const std::optional<std::string>& error, int status, MPI_Comm comm);

// From now on, an exception that nothing catches aborts all ranks from where it was thrown. Unwinding would
// run collective destructors, and wait in them for ranks that have not thrown.
void abort_on_uncaught_exceptions();

}  // namespace abut
