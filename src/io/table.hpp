// A CSV file with a row, or several, for each step, on rank 0. A row is in the file as soon as it is
// appended.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "output_directory.hpp"
#include "posix_file.hpp"

namespace abut {

class Table {
 public:
  // Continues the file if there is one, from its last row of `step`; later rows are set aside. If its columns
  // were others, it is set aside and copied: columns that are gone are dropped, and new ones filled with nan.
  Table(OutputDirectory& directory, const std::string& name, const std::vector<std::string>& columns,
        std::int64_t step);

  // Does nothing if the table has reached this step. A failure leaves no part of the step behind.
  // `values` has a row for each of `earlier_times`, and then the row of `time`.
  void append(std::int64_t step, double time, std::span<const double> values,
              std::span<const double> earlier_times = {});
  void sync() const { file_->sync(); }

  [[nodiscard]] std::int64_t last_step() const;  // -1 if there are no rows
  [[nodiscard]] const std::string& last_row() const { return last_row_; }
  [[nodiscard]] bool columns_changed() const { return columns_changed_; }

 private:
  void cut_back(OutputDirectory& directory, std::int64_t step);
  void copy_with_new_columns(OutputDirectory& directory, const std::vector<std::string>& columns,
                             std::int64_t step);

  std::filesystem::path path_;
  std::string header_;
  std::optional<PosixFile> file_;
  std::int64_t size_ = 0;
  std::string last_row_;
  bool columns_changed_ = false;
};

bool table_has_row(const std::filesystem::path& path, const std::string& row);
// Of the first `count` columns after step and time; -infinity for one that holds no number.
std::vector<double> column_maxima(const std::filesystem::path& path, std::size_t count);

}  // namespace abut
