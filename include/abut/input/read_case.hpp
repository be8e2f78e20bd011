// From a case file and options to a validated Case. Every mistake is an InputError that says where it is.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "abut/input/case.hpp"
#include "abut/input/text.hpp"
#include "abut/io/stored_cells.hpp"

namespace abut {

inline constexpr int case_format_version = 1;

// An option: {"mesh_cells", "640,256"}. The value is empty if none was given.
struct Override {
  std::string name;
  std::string value;
};

struct ReadOptions {
  std::vector<Override> overrides;         // each must name a key
  std::vector<std::string> other_options;  // offered too as the spelling of one that does not
  // Gives the bytes of the case and of its profiles. A parallel program reads once and broadcasts.
  std::function<std::string(const std::filesystem::path&, std::size_t max_bytes)> read = read_file;
  // For the command that makes profiles: one whose file is missing or empty has no rows. Such a case cannot
  // run.
  bool allow_unwritten_profiles = false;
  // Without it, a region cannot start from a snapshot.
  std::function<std::unique_ptr<StoredCells>(const std::string& path)> open_snapshot{};
};

Case read_case(const std::filesystem::path& file, const ReadOptions& options = {});

}  // namespace abut
