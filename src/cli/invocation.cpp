#include "abut/cli/invocation.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <climits>

#include "abort.hpp"
#include "abut/input/read_case.hpp"
#include "abut/input/spelling.hpp"
#include "abut/input/units.hpp"
#include "abut/physics/errors.hpp"
#include "petsc_options.hpp"
#include "session.hpp"

namespace abut {
namespace {

template <class Parser>
auto parse_option(const std::string& name, std::string_view value, Parser parser) {
  try {
    return parser(value);
  } catch (const InputError& error) {
    throw InputError(fmt::format("option -{}: {}", name, error.what()));
  }
}

std::vector<std::string> with_petsc_names(std::vector<std::string> names) {
  names.insert(names.end(), petsc_option_names().begin(), petsc_option_names().end());
  return names;
}

}  // namespace

Invocation::Invocation(std::string command, std::vector<std::string> words)
    : command_(std::move(command)), words_(std::move(words)) {}

bool Invocation::is_root() {
  int started = 0;
  int rank = launcher_rank().value_or(0);
  MPI_Initialized(&started);
  if (started != 0) MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank == 0;
}

std::string Invocation::operand(const std::string& what) const {
  std::optional<std::string> found;
  bool value_may_follow = false;
  for (const std::string& word : words_) {
    if (!is_option_name(word) && !value_may_follow) {
      if (found) {
        throw InputError(
            fmt::format("unexpected '{}' after '{}'; an option starts with -, and its value is one word, "
                        "as in 640,256 or \"5 ns\"",
                        excerpt(word), excerpt((&word)[-1])));
      }
      found = word;
    }
    value_may_follow = is_option_name(word) && word.find('=') == std::string::npos;
  }
  if (!found) {
    throw InputError(
        fmt::format("abut {} needs {}{}", command_, what, words_.empty() ? "" : ", before its options"));
  }
  return *found;
}

std::optional<std::string> Invocation::find(const std::string& name) {
  own_options_.push_back(name);
  return find_option(name);
}

std::optional<std::string> Invocation::option(const std::string& name) {
  auto value = find(name);
  if (value && value->empty()) throw InputError(fmt::format("option -{}: has no value", name));
  return value;
}

bool Invocation::flag(const std::string& name) {
  const auto value = find(name);
  return value && (value->empty() || parse_option(name, *value, parse_flag));
}

std::optional<long long> Invocation::integer(const std::string& name) {
  const auto value = option(name);
  if (!value) return std::nullopt;
  return parse_option(name, *value,
                      [](std::string_view text) { return parse_integer(text, LLONG_MIN, LLONG_MAX); });
}

std::optional<double> Invocation::number(const std::string& name, Quantity quantity) {
  const auto value = option(name);
  if (!value) return std::nullopt;
  return parse_option(name, *value, [&](std::string_view text) { return parse_quantity(text, quantity); });
}

std::vector<double> Invocation::numbers(const std::string& name, Quantity quantity) {
  std::vector<double> result;
  if (const auto value = option(name)) {
    for (const std::string_view part : split(*value, ',')) {
      result.push_back(
          parse_option(name, part, [&](std::string_view text) { return parse_quantity(text, quantity); }));
    }
  }
  return result;
}

Case Invocation::load_case(bool allow_unwritten_profiles) const {
  const std::string file = operand("a case file");
  Case setup = read_case(file, {take_other_options(), with_petsc_names(own_options_), read_on_root,
                                allow_unwritten_profiles, open_stored_cells});
  for (const std::string& warning : setup.warnings) warn(warning);
  return setup;
}

void Invocation::refuse_unknown_options() const {
  const std::vector<Override> others = take_other_options();
  if (!others.empty()) throw InputError(unknown_option(others.front().name, with_petsc_names(own_options_)));
}

void warn(const std::string& message) {
  if (Invocation::is_root()) print_diagnostic("warning", message);
}

}  // namespace abut
