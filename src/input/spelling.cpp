#include "abut/input/spelling.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "abut/input/text.hpp"

namespace abut {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  const std::string x = lower_case(a);
  const std::string y = lower_case(b);
  std::vector<std::size_t> row(y.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= x.size(); ++i) {
    std::swap(two_above, above);
    std::swap(above, row);
    row[0] = i;
    for (std::size_t j = 1; j <= y.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (x[i - 1] == y[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && x[i - 1] == y[j - 2] && x[i - 2] == y[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

std::string nearest_word(std::string_view word, const std::vector<std::string>& known) {
  std::string nearest;
  std::size_t least = std::min<std::size_t>((word.size() + 1) / 3, 4) + 1;
  for (const std::string& candidate : known) {
    if (std::max(word.size(), candidate.size()) - std::min(word.size(), candidate.size()) >= least) continue;
    if (const std::size_t distance = edit_distance(word, candidate); distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  if (!nearest.empty() || word.size() < 3) return nearest;
  // A word cut short, or an option without its section.
  const std::string part = lower_case(word);
  const auto whole = std::find_if(known.begin(), known.end(), [&](const std::string& candidate) {
    return candidate.starts_with(part) || candidate.ends_with("_" + part);
  });
  return whole != known.end() ? *whole : "";
}

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  const std::string nearest = nearest_word(word, known);
  if (!nearest.empty()) return fmt::format("did you mean '{}'?", nearest);
  return fmt::format("expected one of: {}", fmt::join(known, ", "));
}

std::string unknown_option(std::string_view name, const std::vector<std::string>& known) {
  const std::string nearest = nearest_word(name, known);
  if (same_word(nearest, name)) {
    return fmt::format("option -{} has no effect, given the rest of the case", excerpt(name));
  }
  if (!nearest.empty()) return fmt::format("unknown option -{}; did you mean -{}?", excerpt(name), nearest);
  if (!name.empty() && name[0] >= '0' && name[0] <= '9') {
    return fmt::format("unknown option -{0}; if it is a negative value, write it as \" -{0}\"",
                       excerpt(name));
  }
  return fmt::format("unknown option -{}; abut -help lists the options", excerpt(name));
}

}  // namespace abut
