// The keys `integrals`, `maxima` and `minima` of `output`.
#include <fmt/format.h>

#include "abut/input/field_catalogue.hpp"
#include "abut/input/limits.hpp"
#include "readers.hpp"

namespace abut {

void read_measures(Section& output, Case& setup) {
  FormulaScope scope{setup.mesh.dimensions, true};
  for (const OutputField& field : field_catalogue(setup)) scope.fields.push_back(field.name);
  Words columns = total_columns(setup);
  std::ranges::move(force_columns(setup), std::back_inserter(columns));
  columns.insert(columns.end(), {"step", "time"});
  constexpr std::array keys{"integrals", "maxima", "minima"};
  for (std::size_t kind = 0; kind < keys.size(); ++kind) {
    if (!output.uses(keys.at(kind))) continue;
    Section section = output.section(keys.at(kind));
    for (const std::string& name : names_with_options(section)) {
      check_name(section, name);
      if (std::ranges::count(columns, name) > 0)
        section.fail(name, "history.csv already has a column of this name; choose another");
      if (setup.output.measures.size() == limits::measures)
        section.fail(name,
                     fmt::format("the integrals, maxima and minima pass the limit of {}", limits::measures));
      columns.push_back(name);
      // Elsewhere a formula stands in a map of its own.
      std::optional<Section> wrapper;
      if (section.find(name)->kind == YamlNode::Kind::map) wrapper = section.section(name, {"formula"});
      setup.output.measures.push_back(
          {name, static_cast<Measure::Kind>(kind),
           wrapper ? read_formula(*wrapper, "formula", scope) : read_formula(section, name, scope)});
    }
  }
}

}  // namespace abut
