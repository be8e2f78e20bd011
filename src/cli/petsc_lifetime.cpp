#include "petsc_lifetime.hpp"

#include <fmt/format.h>
#include <petscsys.h>

#include <algorithm>
#include <array>
#include <utility>

#include "abort.hpp"
#include "abut/cli/commands.hpp"
#include "abut/input/text.hpp"
#include "abut/mesh/petsc.hpp"
#include "petsc_options.hpp"

namespace abut {
namespace {

// PETSc passes no context to a function that it calls on ending.
int status_so_far = exit_finished;
bool handler_pushed = false;

// A template, since later versions of PETSc make the last parameter const.
template <class Text>
std::string latest_message(PetscErrorCode (*describe)(PetscErrorCode, const char**, Text**),
                           PetscErrorCode code) {
  Text* specific = nullptr;
  if (describe(code, nullptr, &specific) != 0 || specific == nullptr) return "";
  return std::string(trim(specific));
}

// A run that has stopped with a checkpoint keeps its status, so that a chain of jobs goes on.
[[noreturn]] void abort_for_petsc(std::string_view message) {
  abort_all_ranks(fmt::format("PETSc: {}", message),
                  status_so_far == exit_finished ? exit_failed : status_so_far);
}

PetscErrorCode aborting_handler(MPI_Comm /*comm*/, int /*line*/, const char* function, const char* /*file*/,
                                PetscErrorCode code, PetscErrorType /*type*/, const char* message,
                                void* /*context*/) {
  abort_for_petsc(fmt::format("{} (error {} in {})", trim(message != nullptr ? message : ""),
                              static_cast<int>(code), function != nullptr ? function : "PETSc"));
}

bool is_given(const char* option) {
  PetscBool given = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, nullptr, option, &given));
  return given == PETSC_TRUE;
}

bool user_handles_errors() {
  return std::ranges::any_of(std::array{"-on_error_abort", "-on_error_mpiabort", "-on_error_attach_debugger",
                                        "-on_error_emacs", "-start_in_debugger", "-stop_for_debugger"},
                             is_given);
}

void push_handler() {
  if (handler_pushed || user_handles_errors()) return;
  check(PetscPushErrorHandler(aborting_handler, nullptr));
  handler_pushed = true;
}

// PetscFinalize calls this while it still has the options, and before it looks for leaks.
PetscErrorCode before_petsc_ends() {
  if (status_so_far == exit_finished || status_so_far == exit_stopped) {
    for (const std::string& name : ignored_options())
      warn(fmt::format("PETSc did not use the option -{}", name));
  }
  return std::exchange(handler_pushed, false) ? PetscPopErrorHandler() : PetscErrorCode{};
}

}  // namespace

// No error handler is pushed here: PETSc would allocate it before it has chosen how to allocate and free.
std::optional<std::string> initialize_petsc(int* argc, char*** argv) {
  const auto print = std::exchange(PetscErrorPrintf, PetscErrorPrintfNone);
  // The driver has its own use for signals.
  PetscErrorCode code = PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr);
  if (code == 0) code = PetscInitialize(argc, argv, nullptr, nullptr);
  if (code != 0) return latest_message(PetscErrorMessage, code);
  if (!is_given("-error_output_none")) PetscErrorPrintf = print;
  // Only rank 0 has come back.
  if (is_given("-mpi_linear_solver_server"))
    return "-mpi_linear_solver_server takes the ranks that abut needs";
  return std::nullopt;
}

void abort_on_petsc_errors() {
  push_handler();
  // PETSc has asked MPI to return its errors, which abut's own calls do not look at.
  if (handler_pushed && !is_given("-mpi_return_on_error"))
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
}

void finalize_petsc(int status) {
  status_so_far = status;
  push_handler();
  // A debug or a recent PETSc would list the unread options as well, on standard output.
  if (!is_given("-options_left")) check(PetscOptionsSetValue(nullptr, "-options_left", "0"));
  check(PetscRegisterFinalize(before_petsc_ends));
  if (const PetscErrorCode code = PetscFinalize(); code != 0)
    abort_for_petsc(latest_message(PetscErrorMessage, code));
}

}  // namespace abut
