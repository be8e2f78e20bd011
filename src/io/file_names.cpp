#include "file_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <tuple>

#include "abut/physics/errors.hpp"
#include "posix_file.hpp"

namespace abut {
namespace {

namespace fs = std::filesystem;

constexpr std::array<std::string_view, 5> fixed_names{summary_name, xdmf_name, history_name, probes_name,
                                                      tracers_name};

std::vector<fs::path> entries_of(const fs::path& directory) {
  std::error_code error;
  fs::directory_iterator entry(directory, error);
  if (error == std::errc::no_such_file_or_directory) return {};
  std::vector<fs::path> paths;
  for (; !error && entry != fs::directory_iterator(); entry.increment(error)) paths.push_back(entry->path());
  if (error) {
    throw InputError(
        fmt::format("cannot read the output directory {}: {}", directory.string(), error.message()));
  }
  return paths;
}

}  // namespace

std::string FileSequence::name(std::int64_t number) const {
  return fmt::format("{}{:0{}}.h5", prefix, number, digits);
}

std::optional<std::int64_t> FileSequence::number_in(std::string_view name) const {
  if (!name.starts_with(prefix)) return std::nullopt;
  const char* end = name.data() + name.size();
  std::int64_t number = 0;
  const auto [rest, error] = std::from_chars(name.data() + prefix.size(), end, number);
  if (error != std::errc() || number < 0 || std::string_view(rest, end) != ".h5") return std::nullopt;
  return number;
}

std::vector<NumberedFile> FileSequence::list(const fs::path& directory) const {
  std::vector<NumberedFile> files;
  for (const fs::path& path : entries_of(directory)) {
    if (const auto number = number_in(path.filename().native())) files.push_back({*number, path});
  }
  std::ranges::sort(files, {}, [](const NumberedFile& file) { return std::tie(file.number, file.path); });
  return files;
}

std::vector<fs::path> list_run_files(const fs::path& directory) {
  std::vector<fs::path> paths;
  for (const NumberedFile& file : checkpoint_files.list(directory)) paths.push_back(file.path);
  for (const std::string_view name : fixed_names) {
    if (is_there(directory / name)) paths.push_back(directory / name);
  }
  for (const NumberedFile& file : snapshot_files.list(directory)) paths.push_back(file.path);
  return paths;
}

std::vector<fs::path> list_partial_files(const fs::path& directory) {
  std::vector<fs::path> paths = entries_of(directory);
  std::erase_if(paths, [](const fs::path& path) {
    const std::string name = destination_of_partial(path.filename());
    return std::ranges::count(fixed_names, name) == 0 && !snapshot_files.number_in(name) &&
           !checkpoint_files.number_in(name);
  });
  return paths;
}

}  // namespace abut
