// The headings of every CSV table that abut writes. They hold users' names, which may be any text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace abut {

// One line, with no end. A name that a spreadsheet would run as a formula gets an apostrophe before it.
std::string csv_header(const std::vector<std::string>& names);
// The names that a table's headings stand for. abut 1.0 added no apostrophes, and its tables are told by
// that.
std::vector<std::string> csv_names(std::vector<std::string> headings);
// The cells of a line, without their quotes.
std::vector<std::string> csv_cells(std::string_view line);

}  // namespace abut
