// abut plot: hands over to the Python package, which reads the options.
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "abut/cli/commands.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

int plot_command(Invocation& call) {
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe");
  const auto script_in = [&](const char* folder) {
    return (program.parent_path() / folder / "launch_plot.py").lexically_normal();
  };
  auto script = script_in("../share/abut/python");  // the build tree, and the usual installation
  if (!std::filesystem::exists(script)) script = script_in(ABUT_PYTHON_FROM_BIN);
  if (!std::filesystem::exists(script)) {
    throw RunError(fmt::format("plot needs {}, which is installed with the program", script.string()));
  }

  // A package may be installed where the interpreter that its build found is not.
  std::string python = access(ABUT_PYTHON, X_OK) == 0 ? ABUT_PYTHON : "python3";
  if (const char* chosen = std::getenv("ABUT_PYTHON"); chosen != nullptr && *chosen != '\0') python = chosen;

  std::vector<std::string> words{python, "-B", script, program};
  words.insert(words.end(), call.words().begin(), call.words().end());
  std::vector<char*> arguments(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  execvp(arguments[0], arguments.data());
  throw RunError(
      fmt::format("cannot start {}: {}; set ABUT_PYTHON to a Python 3 with h5py, matplotlib and numpy",
                  python, std::strerror(errno)));
}

}  // namespace abut
