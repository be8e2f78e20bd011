#include "abut/io/csv.hpp"

#include <algorithm>

namespace abut {
namespace {

// Spreadsheets may trim spaces first. Apostrophes are passed over so that adding one can be undone.
bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of("' \t\r\n");
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

// RFC 4180. Some spreadsheets also split at a semicolon.
std::string quoted_if_needed(const std::string& text) {
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  std::string cell = "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace

std::string csv_header(const std::vector<std::string>& names) {
  std::string line;
  for (const std::string& name : names) {
    if (&name != names.data()) line += ',';
    line += quoted_if_needed(looks_like_formula(name) ? '\'' + name : name);
  }
  return line;
}

std::vector<std::string> csv_names(std::vector<std::string> headings) {
  const auto bare = [](const std::string& heading) {
    return looks_like_formula(heading) && heading[0] != '\'';
  };
  if (std::ranges::any_of(headings, bare)) return headings;
  for (std::string& heading : headings) {
    if (looks_like_formula(heading)) heading.erase(0, 1);
  }
  return headings;
}

std::vector<std::string> csv_cells(std::string_view line) {
  if (line.ends_with('\r')) line.remove_suffix(1);
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (std::size_t k = 0; k < line.size(); ++k) {
    if (line[k] == '"') {
      quoted = !quoted;
      if (quoted && k > 0 && line[k - 1] == '"') cells.back() += '"';
    } else if (line[k] == ',' && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += line[k];
    }
  }
  return cells;
}

}  // namespace abut
