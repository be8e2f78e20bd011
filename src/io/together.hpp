// Turns a failure on some ranks into the same exception on all of them.
#pragma once

#include <mpi.h>

#include <functional>
#include <string>
#include <type_traits>
#include <vector>

namespace abut {

int rank_in(MPI_Comm comm);
int size_of(MPI_Comm comm);

// Runs `work` on every rank. If it throws anywhere, every rank throws the lowest such rank's error: an
// InputError as itself, anything else as a RunError.
void together(MPI_Comm comm, const std::function<void()>& work);
// The same, with work on rank 0 alone.
void on_root(MPI_Comm comm, const std::function<void()>& work);

void broadcast(MPI_Comm comm, std::string& text, int from = 0);

// These are from rank 0.
template <class T>
requires std::is_trivially_copyable_v<T>
void broadcast_value(MPI_Comm comm, T& value) {
  MPI_Bcast(&value, sizeof(T), MPI_BYTE, 0, comm);
}

template <class T>
void broadcast(MPI_Comm comm, std::vector<T>& items) {
  std::size_t count = items.size();
  broadcast_value(comm, count);
  items.resize(count);
  if constexpr (std::is_trivially_copyable_v<T>) {
    MPI_Bcast(items.data(), static_cast<int>(count * sizeof(T)), MPI_BYTE, 0, comm);
  } else {
    for (T& item : items) broadcast(comm, item);
  }
}

}  // namespace abut
