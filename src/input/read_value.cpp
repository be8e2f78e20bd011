// Values that may be numbers or formulas.
#include <fmt/format.h>

#include "abut/input/formula.hpp"
#include "abut/input/states.hpp"
#include "abut/input/units.hpp"
#include "readers.hpp"

namespace abut {
namespace {

struct ValueRules {
  Quantity quantity;
  Range range;
  const FormulaScope& scope;
};

// `given` may be null. Returns what the resolved case has for it.
NodePtr read_entry(const Section& section, const std::string& key, std::optional<std::size_t> index,
                   const NodePtr& given, NumberOrFormula& value, const ValueRules& rules) {
  Section map = section.value_map(key, index, given);
  map.allow({"formula"});
  if (!map.find("formula") && !(given && given->kind == YamlNode::Kind::map)) {
    if (given) value.number = section.number(key, *given, rules.quantity, rules.range);
    return literal_node(format_number(value.number));
  }
  if (!index && section.overridden(key)) section.fail(key, "options give it both a number and a formula");
  value.formula = read_formula(map, "formula", rules.scope);
  if (value.formula->is_constant()) {
    value.number = value.formula->at({});
    if (const std::string problem = range_problem(value.number, rules.range); !problem.empty())
      map.fail("formula", problem);
    value.formula = nullptr;
  }
  return std::make_shared<YamlNode>(map.resolved());
}

}  // namespace

std::shared_ptr<const Formula> read_formula(Section& section, const std::string& key, FormulaScope scope) {
  section.require(key);
  std::string text;
  section.text(key, text);
  scope.constants = section.constants();
  return section.parse(key, *section.find(key), [&](std::string_view /*given*/) {
    return std::make_shared<const Formula>(text, scope, section.locate(key));
  });
}

bool has_value(const Section& section, const std::string& key) {
  const NodePtr given = section.find(key);
  if (given && given->is_word("none") && section.overridden(key)) return false;
  return given || section.uses(key);
}

void read_value(Section& section, const std::string& key, NumberOrFormula& value, Quantity quantity,
                Range range, const FormulaScope& scope) {
  section.record(key,
                 read_entry(section, key, std::nullopt, section.find(key), value, {quantity, range, scope}));
}

std::array<NumberOrFormula, 3> read_velocity(Section& section, const FormulaScope& scope) {
  const std::string key = "velocity";
  const ValueRules rules{Quantity::velocity, Range::any, scope};
  const NodePtr given = section.find(key);
  std::vector<NodePtr> entries(scope.dimensions);
  if (given) entries = given->kind == YamlNode::Kind::map ? std::vector{given} : section.scalars(key);
  // A lone 0 is rest in any number of dimensions.
  if (given && given->kind == YamlNode::Kind::scalar && entries.size() == 1 &&
      section.number(key, *entries[0], rules.quantity, rules.range) == 0) {
    entries.resize(scope.dimensions);
  }
  if (std::ssize(entries) != scope.dimensions) {
    if (entries.size() == 1 && entries[0]->kind == YamlNode::Kind::scalar)
      static_cast<void>(section.number(key, *entries[0], rules.quantity, rules.range));  // it may lack commas
    section.fail(key, fmt::format("must have {} {} as mesh.cells does, but has {}", scope.dimensions,
                                  scope.dimensions == 1 ? "entry" : "entries", entries.size()));
  }
  section.check_units_alike(key, entries);
  std::array<NumberOrFormula, 3> velocity;
  for (std::size_t axis = 0; axis < entries.size(); ++axis)
    entries[axis] = read_entry(section, key, axis, entries[axis], velocity.at(axis), rules);
  section.record(key, entries);
  return velocity;
}

}  // namespace abut
