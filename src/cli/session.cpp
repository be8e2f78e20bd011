#include "session.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <climits>
#include <cstdlib>

#include "abort.hpp"
#include "abut/cli/commands.hpp"
#include "abut/input/limits.hpp"
#include "abut/input/text.hpp"
#include "abut/physics/errors.hpp"
#include "petsc_lifetime.hpp"
#include "petsc_options.hpp"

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
  MPI_Comm_dup(MPI_COMM_WORLD, &ending_);
}

int Session::end(const Outcome& outcome) {
  std::fflush(stdout);
  int rank = 0;
  MPI_Comm_rank(ending_, &rank);
  const Verdict verdict = agree_on(outcome.error, outcome.status, ending_);
  if (outcome.error && verdict.failed_rank == rank) print_diagnostic("error", *outcome.error);
  MPI_Comm_free(&ending_);
  if (petsc_started_) finalize_petsc(verdict.status);
  MPI_Finalize();
  return verdict.status;
}

void Session::start_petsc(const char* program, const std::vector<std::string>& words) {
  arguments_ = as_petsc_reads_them(words);
  check_options_files(arguments_);
  arguments_.insert(arguments_.begin(), program);
  for (std::string& argument : arguments_) pointers_.push_back(argument.data());
  int count = static_cast<int>(pointers_.size());
  pointers_.push_back(nullptr);
  char** values = pointers_.data();

  if (const auto problem = initialize_petsc(&count, &values))
    abort_all_ranks("PETSc cannot use the options: " + *problem, exit_bad_input);
  petsc_started_ = true;
  abort_on_petsc_errors();
  refuse_unusable_options();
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

}  // namespace abut
