// A region's profile, from a table as people and spreadsheets save it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "abut/input/case.hpp"

namespace abut {

struct ProfileFile {
  Profile profile;                    // at least two rows
  std::vector<int> lines;             // where each row is in the file
  std::vector<std::string> warnings;  // of columns that are ignored, but look as if they were meant
};

// Throws InputError with the name and the line.
ProfileFile parse_profile(std::string_view bytes, const std::string& name, const std::string& material = "");

}  // namespace abut
