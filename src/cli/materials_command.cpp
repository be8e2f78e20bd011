// Prints YAML that can be pasted under a case's `materials`.
#include <fmt/format.h>

#include <algorithm>

#include "abut/cli/commands.hpp"
#include "abut/input/library.hpp"
#include "abut/input/spelling.hpp"
#include "abut/input/text.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

int materials_command(Invocation& call) {
  std::vector<std::string> names;
  for (const LibraryMaterial& material : material_library()) names.emplace_back(material.name);
  std::vector<std::string> wanted;
  for (const std::string& word : call.words()) {
    wanted.push_back(lower_case(word));
    if (std::find(names.begin(), names.end(), wanted.back()) != names.end()) continue;
    if (word.starts_with('-')) throw InputError(unknown_option(word.substr(1), {}));
    throw InputError(
        fmt::format("the library has no material '{}'; {}", excerpt(word), suggestion(word, names)));
  }
  if (!Invocation::is_root()) return exit_finished;
  for (const LibraryMaterial& material : material_library()) {
    if (!wanted.empty() && std::find(wanted.begin(), wanted.end(), material.name) == wanted.end()) continue;
    fmt::print("{}:\n  {}\n\n", material.name, replace_all(trim(material.yaml), "\n", "\n  "));
  }
  return exit_finished;
}

}  // namespace abut
