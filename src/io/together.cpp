#include "together.hpp"

#include "abut/physics/errors.hpp"

namespace abut {

int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

void together(MPI_Comm comm, const std::function<void()>& work) {
  const int nobody = size_of(comm);
  int first_to_fail = rank_in(comm);
  int bad_input = 0;
  std::string message;
  try {
    work();
    first_to_fail = nobody;
  } catch (const InputError& error) {
    message = error.what();
    bad_input = 1;
  } catch (const std::exception& error) {
    message = error.what();
  }
  MPI_Allreduce(MPI_IN_PLACE, &first_to_fail, 1, MPI_INT, MPI_MIN, comm);
  if (first_to_fail == nobody) return;

  MPI_Bcast(&bad_input, 1, MPI_INT, first_to_fail, comm);
  broadcast(comm, message, first_to_fail);
  if (bad_input != 0) throw InputError(message);
  throw RunError(message);
}

void on_root(MPI_Comm comm, const std::function<void()>& work) {
  together(comm, [&] {
    if (rank_in(comm) == 0) work();
  });
}

void broadcast(MPI_Comm comm, std::string& text, int from) {
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, from, comm);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, from, comm);
}

}  // namespace abut
