// The key `constants`.
#include <fmt/format.h>

#include "abut/input/limits.hpp"
#include "formula_syntax.hpp"
#include "readers.hpp"

namespace abut {

void read_constants(Section& root) {
  if (!root.find_in_file("constants")) return;
  Section section = root.section("constants");
  const Words names = section.names();
  if (names.size() > limits::constants)
    section.fail("", fmt::format("{} constants are above the limit of {}", names.size(), limits::constants));
  for (const std::string& name : names) {
    check_name(section, name);
    const std::string word = lower_case(name);
    if (word.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") != std::string::npos ||
        word.find_first_of("0123456789") == 0)
      section.fail(name, "a constant's name has only letters, digits and _, and does not start with a digit");
    if (is_formula_word(name) || word == "none" || word == "nan" || word == "inf")
      section.fail(name, "this word has a meaning of its own in formulas; choose another name");
    section.define_constant(name);
  }
}

}  // namespace abut
