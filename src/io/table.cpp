#include "table.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>
#include <iterator>
#include <limits>
#include <string_view>
#include <unordered_map>

#include "abut/io/csv.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t block = 1 << 20;

// Appends a file's bytes from `offset` on to another.
void append_rest(const PosixFile& from, std::int64_t offset, const PosixFile& to) {
  for (const std::int64_t size = from.size(); offset < size; offset += block)
    to.write(to.size(), from.read_exactly(offset, std::min(block, size - offset)));
  to.sync();
}

std::int64_t step_of(const std::string& row) {
  std::int64_t step = -1;
  std::from_chars(row.data(), row.data() + row.size(), step);
  return step;
}

// Reads a table's header, and then its whole rows up to a step.
class Rows {
 public:
  explicit Rows(const fs::path& path) : path_(path), stream_(path, std::ios::binary) {
    if (!stream_) throw_file_error("read", path);
    std::ptrdiff_t quotes = 0;
    for (std::string line; read_line(line); header_ += '\n') {  // a quoted name may hold a line break
      header_ += line;
      quotes += std::ranges::count(line, '"');
      if (quotes % 2 == 0) break;
    }
    end_ = std::ssize(header_) + 1;
  }

  [[nodiscard]] const std::string& header() const { return header_; }
  [[nodiscard]] const std::string& row() const { return row_; }
  [[nodiscard]] std::int64_t end() const { return end_; }  // of that row in the file

  bool next_up_to(std::int64_t step) {
    std::string line;
    if (!read_line(line) || step_of(line) > step) return false;
    if (step_of(row_) == step && (step < 0 || step_of(line) != step))
      return false;  // a crash may leave anything
    row_ = std::move(line);
    end_ += std::ssize(row_) + 1;
    return true;
  }

 private:
  bool read_line(std::string& line) {
    std::getline(stream_, line);
    if (stream_.bad()) throw_file_error("read", path_);
    return stream_.good();  // a line with no end was torn
  }

  fs::path path_;
  std::ifstream stream_;
  std::string header_;
  std::string row_;
  std::int64_t end_ = 0;
};

}  // namespace

Table::Table(OutputDirectory& directory, const std::string& name, const std::vector<std::string>& columns,
             std::int64_t step)
    : path_(directory.path() / name) {
  std::vector<std::string> names{"step", "time"};
  names.insert(names.end(), columns.begin(), columns.end());
  header_ = csv_header(names);
  if (!is_there(path_)) {
    write_atomically(path_, header_ + '\n');
  } else if (Rows(path_).header() == header_) {
    cut_back(directory, step);
  } else {
    copy_with_new_columns(directory, names, step);
  }
  size_ = file_.emplace(path_, O_WRONLY).size();
}

void Table::cut_back(OutputDirectory& directory, std::int64_t step) {
  Rows rows(path_);
  while (rows.next_up_to(step)) last_row_ = rows.row();
  const PosixFile file(path_, O_RDWR);
  if (file.size() == rows.end()) return;

  const PosixFile later(directory.place_aside(path_.filename()), O_WRONLY | O_CREAT | O_EXCL);
  later.write(0, header_ + '\n');
  append_rest(file, rows.end(), later);
  file.resize(rows.end());
}

void Table::copy_with_new_columns(OutputDirectory& directory, const std::vector<std::string>& columns,
                                  std::int64_t step) {
  Rows rows(path_);
  std::vector<std::string> old_columns = csv_cells(rows.header());
  if (old_columns != columns) old_columns = csv_names(old_columns);
  columns_changed_ = old_columns != columns;
  std::unordered_map<std::string, std::size_t> old_position;
  for (std::size_t k = 0; k < old_columns.size(); ++k) old_position[old_columns[k]] = k;

  const PartialFile partial(path_);
  const PosixFile copy(partial.path(), O_WRONLY | O_CREAT | O_EXCL);
  copy.write(0, header_ + '\n');
  while (old_position.contains("step") && rows.next_up_to(step)) {
    const std::vector<std::string> old_cells = csv_cells(rows.row());
    std::vector<std::string_view> cells;
    for (const std::string& column : columns) {
      const auto old = old_position.find(column);
      const bool known = old != old_position.end() && old->second < old_cells.size();
      cells.push_back(known ? std::string_view(old_cells[old->second]) : "nan");
    }
    last_row_ = fmt::format("{}", fmt::join(cells, ","));
    copy.write(copy.size(), last_row_ + '\n');
  }
  copy.sync();
  // A copy, not a move, so that there is no moment without a table.
  append_rest(PosixFile(path_, O_RDONLY), 0,
              PosixFile(directory.place_aside(path_.filename()), O_WRONLY | O_CREAT | O_EXCL));
  partial.publish();
}

void Table::append(std::int64_t step, double time, std::span<const double> values,
                   std::span<const double> earlier_times) {
  if (step <= last_step()) return;
  const std::size_t columns = values.size() / (earlier_times.size() + 1);
  std::string text;
  std::string row;
  for (std::size_t k = 0; k <= earlier_times.size(); ++k) {
    row = fmt::format("{},{:.17g}", step, k < earlier_times.size() ? earlier_times[k] : time);
    for (const double value : values.subspan(k * columns, columns))
      fmt::format_to(std::back_inserter(row), ",{:.17g}", value);
    text += row + '\n';
  }
  try {
    file_->write(size_, text);
  } catch (const RunError&) {
    file_->resize(size_);
    throw;
  }
  size_ += std::ssize(text);
  last_row_ = std::move(row);
}

std::int64_t Table::last_step() const {
  return step_of(last_row_);
}

bool table_has_row(const fs::path& path, const std::string& row) {
  if (!is_there(path)) return false;
  Rows rows(path);
  while (rows.next_up_to(step_of(row))) {
    if (rows.row() == row) return true;
  }
  return false;
}

std::vector<double> column_maxima(const fs::path& path, std::size_t count) {
  std::vector<double> maxima(count, -HUGE_VAL);
  for (Rows rows(path); rows.next_up_to(std::numeric_limits<std::int64_t>::max());) {
    const std::vector<std::string> cells = csv_cells(rows.row());
    for (std::size_t k = 0; k < count && k + 2 < cells.size(); ++k) {
      const std::string& cell = cells[k + 2];
      double value = -HUGE_VAL;
      std::from_chars(cell.data(), cell.data() + cell.size(), value);
      maxima[k] = std::fmax(maxima[k], value);
    }
  }
  return maxima;
}

}  // namespace abut
