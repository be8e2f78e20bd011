#include "abut/cli/commands.hpp"
#include "abut/driver/run.hpp"
#include "abut/physics/errors.hpp"
#include "memory.hpp"

namespace abut {

int run_command(Invocation& call) {
  const std::string restart = call.option("restart").value_or("");
  const Case setup = call.load_case();
  if (const std::string problem = memory_problem(setup); !problem.empty()) throw InputError(problem);
  hold_stop_signals();
  const RunStatus status =
      run(setup, same_word(restart, "latest") ? "latest" : restart, MPI_COMM_WORLD).status;
  return status == RunStatus::stopped ? exit_stopped : exit_finished;
}

}  // namespace abut
