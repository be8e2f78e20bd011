#include "session.hpp"

#include <fmt/format.h>
#include <petscsys.h>
#include <unistd.h>

#include <cstdlib>

#include "abut/cli/commands.hpp"
#include "abut/input/limits.hpp"
#include "abut/input/text.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

// PETSc reads "--name=value" as a name alone, and a value such as "-1mm" or "-1.0d4" as another name.
std::vector<std::string> as_petsc_reads_them(const std::vector<std::string>& words) {
  std::vector<std::string> result;
  const auto add_value = [&](const std::string& value) {
    result.push_back(value.starts_with('-') ? ' ' + value : value);
  };
  for (const std::string& word : words) {
    if (!is_option_name(word)) {
      add_value(word);
      continue;
    }
    const std::size_t start = word.starts_with("--") ? 1 : 0;
    const std::size_t equals = word.find('=');
    result.push_back(word.substr(start, equals - start));
    if (equals != std::string::npos) add_value(word.substr(equals + 1));
  }
  return result;
}

// PETSc fails on rank 0 alone if it cannot read one, and leaves the others waiting.
void check_options_files(const std::vector<std::string>& arguments) {
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!same_word(arguments[i], "-options_file")) continue;
    if (i + 1 == arguments.size() || is_option_name(arguments[i + 1])) {
      throw InputError("option -options_file: needs a file");
    }
    const std::string& file = arguments[i + 1];
    std::error_code ignored;
    if (std::filesystem::is_fifo(file, ignored)) continue;  // a pipe can be read only once
    const std::string bytes = read_on_root(file, limits::case_bytes);
    if (bytes.starts_with("\uFEFF") || bytes.find('\0') != std::string::npos) {
      throw InputError(file +
                       ": PETSc reads an options file only as ASCII, or UTF-8 with no byte-order mark");
    }
  }
}

PetscErrorCode keep_first_message(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/,
                                  const char* /*file*/, PetscErrorCode code, PetscErrorType type,
                                  const char* message, void* kept) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) *static_cast<std::string*>(kept) = message;
  return code;
}

}  // namespace

Session::Session() {
  // Open MPI would start a daemon for a lone process, only so that it could spawn others.
  if (!launcher_rank()) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    // Such processes would otherwise share one scratch folder, which the first to end removes.
    const char* scratch = std::getenv("TMPDIR");
    const std::string folder =
        std::string(scratch != nullptr ? scratch : "/tmp") + "/ompi.abut." + std::to_string(getpid());
    setenv("OMPI_MCA_orte_top_session_dir", folder.c_str(), 0);
  }
  MPI_Init(nullptr, nullptr);
}

Session::~Session() {
  std::fflush(stdout);
  if (petsc_started_) static_cast<void>(PetscFinalize());  // prints -log_view, and its own errors
  MPI_Finalize();
}

void Session::start_petsc(const char* program, const std::vector<std::string>& words) {
  arguments_ = as_petsc_reads_them(words);
  check_options_files(arguments_);
  arguments_.insert(arguments_.begin(), program);
  for (std::string& argument : arguments_) pointers_.push_back(argument.data());
  int count = static_cast<int>(pointers_.size());
  pointers_.push_back(nullptr);
  char** values = pointers_.data();

  // The driver has its own use for signals.
  std::string message;
  if (PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr) != 0 ||
      PetscPushErrorHandler(keep_first_message, &message) != 0 ||
      PetscInitialize(&count, &values, nullptr, nullptr) != 0 || PetscPopErrorHandler() != 0) {
    abort_all_ranks("PETSc cannot use the options: " + message, exit_bad_input);
  }
  petsc_started_ = true;
}

bool is_option_name(std::string_view word) {
  return word.size() > 1 && word[0] == '-' && word.find_first_of(".0123456789") != 1;
}

std::optional<int> launcher_rank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(name)) return std::atoi(rank);
  }
  return std::nullopt;
}

std::string read_on_root(const std::filesystem::path& file, std::size_t max_bytes) {
  std::string text;
  int failed = 0;
  if (Invocation::is_root()) {
    try {
      text = read_file(file, max_bytes);
    } catch (const InputError& error) {
      text = error.what();
      failed = 1;
    }
  }
  static_assert(limits::profile_bytes < INT_MAX && limits::case_bytes < INT_MAX);
  int size = static_cast<int>(text.size());
  MPI_Bcast(&failed, 1, MPI_INT, 0, MPI_COMM_WORLD);
  MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  text.resize(size);
  MPI_Bcast(text.data(), size, MPI_CHAR, 0, MPI_COMM_WORLD);
  if (failed != 0) throw InputError(text);
  return text;
}

void abort_all_ranks(std::string_view message, int status) {
  fmt::print(stderr, "abut: error: {}\n", message);
  std::fflush(nullptr);
  int started = 0;
  int ranks = 1;
  MPI_Initialized(&started);
  if (started != 0) MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (ranks > 1) MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace abut
