// MPI and PETSc, for the life of a command.
#pragma once

#include <mpi.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace abut {

// How a command ended on this rank.
struct Outcome {
  int status = 0;
  std::optional<std::string> error;
};

class Session {
 public:
  Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  // Fills PETSc's options database from the words, PETSC_OPTIONS and any -options_file.
  void start_petsc(const char* program, const std::vector<std::string>& words);

  // Prints the error of the lowest rank that has one, ends PETSc and MPI, and returns the status of all
  // ranks. Collective; but a rank with an error aborts the job if the others do not come.
  [[nodiscard]] int end(const Outcome& outcome);

 private:
  std::vector<std::string> arguments_;  // PETSc keeps pointers to these
  std::vector<char*> pointers_;
  bool petsc_started_ = false;
  MPI_Comm ending_ = MPI_COMM_NULL;  // for end() alone, so that its message can match no other
};

// Whether the word names an option, as "-time_end" does and "-1mm" does not.
bool is_option_name(std::string_view word);

// The rank that mpirun or srun gave this process; known without starting MPI.
std::optional<int> launcher_rank();

// Reads on rank 0 and broadcasts the bytes, or the InputError.
std::string read_on_root(const std::filesystem::path& file, std::size_t max_bytes);

}  // namespace abut
