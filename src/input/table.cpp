#include "table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "abut/input/limits.hpp"
#include "abut/input/text.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

bool could_group_thousands(std::string_view number, std::size_t mark) {
  const std::size_t first = number.find_first_not_of("+-");
  const std::size_t end = std::min(number.find_first_not_of("0123456789", mark + 1), number.size());
  return first < mark && mark - first <= 3 && number[first] != '0' && end == mark + 4 &&
         (end == number.size() || number[end] == ' ');
}

}  // namespace

bool Lines::advance() {
  if (number_ > 0) start_ += length_ + 1;
  if (start_ >= text_.size()) return false;
  length_ = std::min(text_.find('\n', start_), text_.size()) - start_;
  ++number_;
  return true;
}

void Lines::fail(int line, std::string_view cause) const {
  throw InputError(line > 0 ? fmt::format("{}:{}: {}", name_, line, cause)
                            : fmt::format("{}: {}", name_, cause));
}

std::vector<std::string_view> split_row(std::string_view line, char separator) {
  std::vector<std::string_view> fields;
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size() && fields.size() < limits::profile_columns; ++i) {
    if (i < line.size()) {
      if (line[i] == '"') quoted = !quoted;
      if (quoted || !(line[i] == separator || (separator == ' ' && line[i] == '\t'))) continue;
    }
    std::string_view field = trim(line.substr(start, i - start));
    start = i + 1;
    if (field.empty() && separator == ' ') continue;
    if (field.size() >= 2 && field.front() == '"' && field.back() == '"')
      field = trim(field.substr(1, field.size() - 2));
    fields.push_back(field);
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

std::string DecimalMarks::with_point(std::string_view number, int line) {
  std::string result(number);
  const std::size_t at = number.find_first_of(".,");
  if (at == std::string_view::npos) return result;
  if (number.find_first_of(".,", at + 1) != std::string_view::npos) {
    throw InputError(
        fmt::format("'{}' is not a number; save the file with no separators of thousands", excerpt(number)));
  }
  if (mark_ == 0) {
    mark_ = number[at];
    first_ = excerpt(number);
    first_line_ = line;
  }
  if (number[at] != mark_) {
    throw InputError(
        fmt::format("'{}' is ambiguous, as line {} has '{}': the file mixes decimal points and commas, "
                    "or has separators of thousands",
                    excerpt(number), first_line_, first_));
  }
  surely_decimal_ = surely_decimal_ || !could_group_thousands(number, at);
  result[at] = '.';
  return result;
}

void DecimalMarks::refuse_ambiguity(const Lines& lines) const {
  if (mark_ == 0 || mark_ == usual_ || surely_decimal_) return;
  lines.fail(first_line_,
             fmt::format("'{}' is ambiguous: '{}' may be a decimal mark or a separator of thousands; save "
                         "the file with commas between fields and decimal points",
                         first_, mark_));
}

}  // namespace abut
