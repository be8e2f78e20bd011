// Picks the command, starts PETSc for it, and turns its errors into one message and an exit status.
#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "abort.hpp"
#include "abut/cli/commands.hpp"
#include "abut/input/spelling.hpp"
#include "abut/input/text.hpp"
#include "abut/physics/errors.hpp"
#include "help.hpp"
#include "session.hpp"

namespace abut {
namespace {

bool asks_for(const std::vector<std::string>& words, std::initializer_list<std::string_view> spellings) {
  return std::find_first_of(words.begin(), words.end(), spellings.begin(), spellings.end()) != words.end();
}

const Command* find_command(std::string_view name) {
  for (const Command& command : commands()) {
    if (same_word(command.name, name)) return &command;
  }
  return nullptr;
}

[[noreturn]] void refuse_command(const std::vector<std::string>& words) {
  if (words.empty()) throw InputError("needs a command, as in: abut run CASE.yaml; abut -help lists them");
  if (words[0].ends_with(".yaml") || words[0].ends_with(".yml")) {
    throw InputError(fmt::format("needs a command before the case: abut run {}", words[0]));
  }
  std::vector<std::string> names;
  for (const Command& command : commands()) names.emplace_back(command.name);
  names.insert(names.end(), {"-help", "-version"});
  throw InputError(fmt::format("unknown command '{}'; {}", excerpt(words[0]), suggestion(words[0], names)));
}

int dispatch(const char* program, const std::vector<std::string>& words, std::optional<Session>& session) {
  const bool help_word = !words.empty() && words[0] == "help";
  const std::size_t position = help_word ? 1 : 0;
  const Command* command = position < words.size() ? find_command(words[position]) : nullptr;
  if (help_word || asks_for(words, {"-help", "--help", "-h"})) {
    if (Invocation::is_root()) print_help(command);
    return exit_finished;
  }
  if (asks_for(words, {"-version", "--version"})) {
    if (Invocation::is_root()) print_version();
    return exit_finished;
  }
  if (command == nullptr) {
    // Under a launcher, the first rank to leave has the others killed, so they wait for the message.
    if (launcher_rank()) session.emplace();
    refuse_command(words);
  }
  Invocation call(std::string(command->name), {words.begin() + 1, words.end()});
  if (command->uses_petsc) session.emplace().start_petsc(program, call.words());
  return command->run(call);
}

// Catches only the errors that all ranks throw together.
Outcome attempt(int argc, char** argv, std::optional<Session>& session) {
  try {
    const int status = dispatch(argv[0], {argv + 1, argv + argc}, session);
    // A run's results are its files; for the other commands, lost output is a failure.
    if ((std::fflush(stdout) != 0 || std::ferror(stdout) != 0) && status == exit_finished &&
        !same_word(argv[1], "run")) {
      return {exit_failed, "cannot write to standard output"};
    }
    return {status, std::nullopt};
  } catch (const InputError& error) {
    return {exit_bad_input, error.what()};
  } catch (const RunError& error) {
    return {exit_failed, error.what()};
  }
}

}  // namespace

int run_program(int argc, char** argv) {
  abort_on_uncaught_exceptions();
  std::optional<Session> session;
  const Outcome outcome = attempt(argc, argv, session);
  if (session) return session->end(outcome);
  if (outcome.error && Invocation::is_root()) print_diagnostic("error", *outcome.error);
  return outcome.status;
}

}  // namespace abut
