#include "abut/input/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "abut/input/limits.hpp"
#include "abut/input/spelling.hpp"
#include "abut/input/text.hpp"
#include "abut/input/units.hpp"
#include "abut/physics/errors.hpp"
#include "table.hpp"

namespace abut {
namespace {

struct Column {
  const char* name;
  Quantity quantity;
  Range range;
};

// The first four are required.
constexpr std::array<Column, 7> columns{{{"x", Quantity::length, Range::any},
                                         {"density", Quantity::density, Range::positive},
                                         {"velocity_x", Quantity::velocity, Range::any},
                                         {"pressure", Quantity::pressure, Range::any},
                                         {"reactant_fraction", Quantity::number, Range::fraction},
                                         {"velocity_y", Quantity::velocity, Range::any},
                                         {"velocity_z", Quantity::velocity, Range::any}}};
constexpr std::size_t required_columns = 4;
constexpr std::size_t reactant_column = 4;  // may be absent, but not misspelt

struct Header {
  char separator = ',';
  int line = 0;
  std::vector<std::string> names;  // of every column, in lower case
  std::vector<std::string> units;
  std::size_t found = 0;  // of the required columns

  [[nodiscard]] std::size_t position(std::string_view name) const {
    return static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
  }
};

std::string title_of(std::string_view text) {
  return replace_all(lower_case(trim(text)), " ", "_");
}

// A title is "pressure", "Pressure (GPa)" or "pressure [GPa]".
Header read_header(std::string_view line, char separator, int number) {
  Header header{separator, number, {}, {}};
  if (line.starts_with('#')) line.remove_prefix(1);
  for (const std::string_view title : split_row(line, separator)) {
    const auto open = title.find_first_of("([");
    const bool has_unit = open != std::string_view::npos && (title.ends_with(')') || title.ends_with(']'));
    const std::string_view unit = has_unit ? trim(title.substr(open + 1, title.size() - open - 2)) : "";
    header.names.push_back(title_of(has_unit ? title.substr(0, open) : title));
    header.units.emplace_back(unit == "-" || unit == "1" ? "" : unit);
  }
  for (std::size_t i = 0; i < required_columns; ++i) {
    if (header.position(columns[i].name) < header.names.size()) ++header.found;
  }
  return header;
}

// The first line that names every column. Title lines may come before it.
Header find_header(Lines& lines, const std::string& material) {
  constexpr int last_line = 1000;
  Header best;
  while (best.found < required_columns && lines.number() < last_line && lines.advance()) {
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      Header header = read_header(lines.text(), separator, lines.number());
      if (header.found > best.found) best = std::move(header);
    }
  }
  if (best.found == 0) lines.fail(0, "has no header line with the columns x,density,velocity_x,pressure");
  // As `abut sample` names it.
  if (const std::size_t own = best.position(title_of("reactant_fraction_" + material));
      own < best.names.size() && best.position("reactant_fraction") == best.names.size())
    best.names[own] = "reactant_fraction";
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const auto count = std::count(best.names.begin(), best.names.end(), columns[i].name);
    if (count > 1) lines.fail(best.line, fmt::format("has the column '{}' twice", columns[i].name));
    if (count == 1 || i > reactant_column) continue;
    const std::string near = nearest_word(columns[i].name, best.names);
    if (i == reactant_column && (near.empty() || near.starts_with("reactant_fraction_"))) continue;
    lines.fail(best.line, fmt::format("the column '{}' is missing{}", columns[i].name,
                                      near.empty() || near == "velocity_y" || near == "velocity_z"
                                          ? ""
                                          : fmt::format("; is '{}' meant for it?", near)));
  }
  return best;
}

// A spreadsheet's errors, such as #DIV/0!, start with # too; a row that starts with one must not be lost.
bool is_comment(const std::vector<std::string_view>& fields) {
  if (!fields[0].starts_with('#')) return false;
  constexpr std::string_view numeric = "+-.,0123456789";
  const bool like_an_error =
      fields[0].size() > 1 && fields[0][1] != ' ' && fields[0].find_first_of(numeric) != 1;
  return !(like_an_error && fields.size() > 1 &&
           (fields[1].find_first_of(numeric) == 0 || fields[1].starts_with('#')));
}

// If the row holds a unit, or a dash, for each column whose title has none, moves them into the header.
bool take_units(const std::vector<std::string_view>& fields, Header& header) {
  std::vector<std::string> units = header.units;
  for (const Column& column : columns) {
    const std::size_t at = header.position(column.name);
    if (at >= std::min(fields.size(), units.size())) continue;
    std::string_view unit = fields[at];
    if (unit.size() > 1 && unit.find_first_of("([") == 0) unit = unit.substr(1, unit.size() - 2);
    if (unit.empty() || unit == "-" || (unit == "1" && column.quantity == Quantity::number)) continue;
    if (!units[at].empty()) return false;
    units[at] = unit;
    try {
      parse_quantity("1 " + units[at], column.quantity);
    } catch (const InputError&) {
      return false;
    }
  }
  header.units = units;
  return true;
}

std::array<double, columns.size()> read_row(const Lines& lines, const Header& header,
                                            const std::vector<std::string_view>& fields,
                                            DecimalMarks& marks) {
  if (fields.size() > header.names.size()) {
    lines.fail(
        lines.number(),
        fmt::format("has {} fields, but the header has {}{}", fields.size(), header.names.size(),
                    header.separator == ',' ? "; with decimal commas, separate fields by semicolons" : ""));
  }
  std::array<double, columns.size()> values{};
  values[reactant_column] = 1;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::size_t at = header.position(columns[i].name);
    if (at == header.names.size()) continue;
    try {
      if (at >= fields.size() || fields[at].empty()) throw InputError("has no value");
      values[i] = parse_quantity(marks.with_point(fields[at], lines.number()) + ' ' + header.units[at],
                                 columns[i].quantity, columns[i].range);
    } catch (const InputError& error) {
      lines.fail(lines.number(), fmt::format("{}: {}", columns[i].name, error.what()));
    }
  }
  // With spaces as separators, an empty field shifts those after it.
  if (header.separator == ' ' && fields.size() < header.names.size()) {
    lines.fail(lines.number(),
               fmt::format("has {} fields, but the header has {}", fields.size(), header.names.size()));
  }
  return values;
}

// The columns that are not read, but say something of the state.
class IgnoredColumns {
 public:
  IgnoredColumns(const Header& header, const std::string& material) : header_(header) {
    const bool has_reactant = header.position("reactant_fraction") < header.names.size();
    constexpr std::array speeds{"u",  "v",  "w",  "ux",  "uy",  "uz",  "ur", "vx",
                                "vy", "vz", "vr", "u_r", "v_r", "v_y", "v_z"};
    for (std::size_t at = 0; at < header.names.size(); ++at) {
      const std::string& title = header.names[at];
      const auto is_it = [&](const Column& column) { return title == column.name; };
      if (std::ranges::any_of(columns, is_it)) continue;
      if (!has_reactant && (title.starts_with("reactant") || title == "lambda" || title == "λ")) {
        watched_.push_back({at, std::nullopt, "has no column reactant_fraction, so that is 1"});
      } else if (title.starts_with("vel") || std::ranges::count(speeds, title) > 0) {
        watched_.push_back({at, 0, "takes a velocity only from velocity_x, velocity_y and velocity_z"});
      } else if (title.starts_with("volume_fraction")) {
        watched_.push_back({at, title == title_of("volume_fraction_" + material) ? 1 : 0,
                            "holds one material, and a region's snapshot holds several", 1e-5});
      }
    }
  }

  void see(const std::vector<std::string_view>& fields) {
    for (Watched& column : watched_) {
      if (!column.harmless || column.at >= fields.size()) continue;
      try {
        if (std::abs(parse_any_quantity(replace_all(fields[column.at], ",", ".")).value - *column.harmless) <=
            column.slack)
          continue;
      } catch (const InputError&) {
        if (fields[column.at].empty()) continue;
      }
      column.harmless.reset();
    }
  }

  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> found;
    for (const Watched& column : watched_) {
      if (!column.harmless)
        found.push_back(
            fmt::format("{}; the column '{}' is ignored", column.cause, excerpt(header_.names[column.at])));
    }
    return found;
  }

 private:
  struct Watched {
    std::size_t at;
    std::optional<double> harmless;  // the value that loses nothing, while every row has had it
    const char* cause;
    double slack = 0;
  };

  const Header& header_;
  std::vector<Watched> watched_;
};

void put_in_ascending_order(const Lines& lines, ProfileFile& file) {
  std::vector<double>& x = file.profile.x;
  const bool descending = x.back() < x.front();
  const auto turn = descending ? std::is_sorted_until(x.begin(), x.end(), std::greater())
                               : std::is_sorted_until(x.begin(), x.end());
  if (turn != x.end()) {
    lines.fail(file.lines[turn - x.begin()],
               fmt::format("x goes from {:g} to {:g}; sort the rows by x", turn[-1], *turn));
  }
  if (!descending) return;
  std::reverse(x.begin(), x.end());
  std::reverse(file.profile.states.begin(), file.profile.states.end());
  std::reverse(file.lines.begin(), file.lines.end());
}

}  // namespace

ProfileFile parse_profile(std::string_view bytes, const std::string& name, const std::string& material) {
  Lines lines(decode_text(bytes, name), name);
  Header header = find_header(lines, material);
  ProfileFile file;
  IgnoredColumns ignored(header, material);
  DecimalMarks marks(header.separator);
  while (lines.advance()) {
    const std::vector<std::string_view> fields = split_row(lines.text(), header.separator);
    if (fields.empty() || is_comment(fields) || (file.lines.empty() && take_units(fields, header))) continue;
    if (file.lines.size() == limits::profile_rows) {
      lines.fail(lines.number(), fmt::format("passes the limit of {} rows", limits::profile_rows));
    }
    const auto [x, density, velocity_x, pressure, reactant_fraction, velocity_y, velocity_z] =
        read_row(lines, header, fields, marks);
    ignored.see(fields);
    file.profile.x.push_back(x);
    file.profile.states.push_back(
        {density, {velocity_x, velocity_y, velocity_z}, pressure, reactant_fraction});
    file.lines.push_back(lines.number());
  }
  marks.refuse_ambiguity(lines);
  if (file.lines.size() < 2) lines.fail(header.line, "needs at least two rows below its header");
  put_in_ascending_order(lines, file);
  file.warnings = ignored.warnings();
  return file;
}

}  // namespace abut
