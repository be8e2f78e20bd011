// The names of a run's files. Nothing else in its directory is ever touched.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace abut {

constexpr const char* history_name = "history.csv";
constexpr const char* probes_name = "probes.csv";
constexpr const char* tracers_name = "tracers.csv";
constexpr const char* summary_name = "summary.json";
constexpr const char* xdmf_name = "snapshots.xdmf";

struct NumberedFile {
  std::int64_t number = 0;
  std::filesystem::path path;
};

// Files called PREFIX, a number, and ".h5".
struct FileSequence {
  std::string_view prefix;
  int digits = 0;  // at least

  [[nodiscard]] std::string name(std::int64_t number) const;
  [[nodiscard]] std::optional<std::int64_t> number_in(std::string_view name) const;
  // In ascending order; none if there is no such directory.
  [[nodiscard]] std::vector<NumberedFile> list(const std::filesystem::path& directory) const;
};

constexpr FileSequence snapshot_files{"snapshot_", 4};      // counted from 0
constexpr FileSequence checkpoint_files{"checkpoint_", 8};  // numbered by their step

// A run's files, each before any that it refers to or relies on: they can be taken away in this order.
std::vector<std::filesystem::path> list_run_files(const std::filesystem::path& directory);
// What a killed run was writing.
std::vector<std::filesystem::path> list_partial_files(const std::filesystem::path& directory);

}  // namespace abut
