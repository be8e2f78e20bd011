#include "abort.hpp"

#include <mpi.h>

#include <chrono>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <new>
#include <thread>

#include "abut/cli/commands.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

void print_diagnostic(const char* kind, std::string_view message) {
  std::fprintf(stderr, "abut: %s: %.*s\n", kind, static_cast<int>(message.size()), message.data());
}

void abort_all_ranks(std::string_view message, int status) {
  int started = 0;
  int ended = 0;
  int rank = 0;
  int ranks = 1;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (started != 0 && ended == 0) {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  }
  if (rank != 0) std::this_thread::sleep_for(std::chrono::seconds(3));
  print_diagnostic("error", message);
  std::fflush(nullptr);
  if (ranks > 1) MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

Verdict agree_on(const std::optional<std::string>& error, int status, MPI_Comm comm) {
  using namespace std::chrono_literals;
  Verdict verdict{INT_MAX, status};
  if (error) MPI_Comm_rank(comm, &verdict.failed_rank);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &verdict, 1, MPI_2INT, MPI_MINLOC, comm, &request);
  const auto deadline = std::chrono::steady_clock::now() + 10s;
  if (error) {
    for (int done = 0; done == 0; std::this_thread::sleep_for(1ms)) {
      if (std::chrono::steady_clock::now() > deadline) abort_all_ranks(*error, status);
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    }
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  return verdict;
}

void abort_on_uncaught_exceptions() {
  std::set_terminate([] {
    try {
      if (std::current_exception()) throw;
    } catch (const std::bad_alloc&) {
      abort_all_ranks(out_of_memory, exit_failed);
    } catch (const std::exception& error) {
      abort_all_ranks(error.what(), exit_failed);
    } catch (...) {
      abort_all_ranks("a library threw an exception of an unknown type", exit_failed);
    }
    std::abort();
  });
}

}  // namespace abut
