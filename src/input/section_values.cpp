// Reading a section's words and lists. Its numbers are read in section_numbers.cpp.
#include <fmt/format.h>

#include "abut/input/spelling.hpp"
#include "abut/input/units.hpp"
#include "section.hpp"

namespace abut {
namespace {

constexpr std::array<std::array<std::string_view, 2>, 16> other_solvers_words{
    {{"wall", "reflective"},
     {"slip", "reflective"},
     {"solid", "reflective"},
     {"symmetry", "reflective"},
     {"symmetric", "reflective"},
     {"axis", "reflective"},
     {"mirror", "reflective"},
     {"outflow", "transmissive"},
     {"outlet", "transmissive"},
     {"extrapolation", "transmissive"},
     {"zero_gradient", "transmissive"},
     {"open", "non_reflecting"},
     {"absorbing", "non_reflecting"},
     {"far_field", "non_reflecting"},
     {"inlet", "inflow"},
     {"cyclic", "periodic"}}};

}  // namespace

std::string_view Section::scalar(const std::string& key, const YamlNode& node) const {
  if (node.kind == YamlNode::Kind::null) fail(key, "has no value");
  if (node.kind != YamlNode::Kind::scalar) {
    fail(key, fmt::format("must be a single value, but is a {}",
                          node.kind == YamlNode::Kind::map ? "map" : "list"));
  }
  if (node.place.line == 0 && node.text.empty()) fail(key, "has no value");
  return node.text;
}

std::vector<NodePtr> Section::scalars(const std::string& key) const {
  require(key);
  const NodePtr node = find(key);
  if (node->kind == YamlNode::Kind::list) return node->items;
  if (node->kind == YamlNode::Kind::map && !node->find("formula")) fail(key, "must be a list, but is a map");
  if (node->is_word("none")) return {};
  if (!overridden(key)) return {node};
  std::string_view list = node->text;
  if (list.starts_with('[') && list.ends_with(']')) list = list.substr(1, list.size() - 2);
  std::vector<NodePtr> items;
  for (const std::string_view part : split(list, ',')) {
    items.push_back(std::make_shared<YamlNode>(
        YamlNode{YamlNode::Kind::scalar, std::string(part), false, {}, {}, node->place}));
  }
  return items;
}

std::size_t Section::word_index(const std::string& key, const YamlNode& node, const Words& words) const {
  const std::string_view word = scalar(key, node);
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (node.is_word(words[i])) return i;
  }
  for (const auto& [other, own] : other_solvers_words) {
    if (node.is_word(other) && std::ranges::count(words, own) > 0)
      fail_at(node.place, key, fmt::format("unknown value '{}'; write '{}'", excerpt(word), own));
  }
  fail_at(node.place, key, fmt::format("unknown value '{}'; {}", excerpt(word), suggestion(word, words)));
}

void Section::required(const std::string& key, double& value, Quantity quantity, Range range) {
  require(key);
  optional(key, value, quantity, range);
}

void Section::optional(const std::string& key, double& value, Quantity quantity, Range range) {
  if (const NodePtr node = find(key)) {
    value = number(key, *node, quantity, range);
  }
  record(key, literal_node(format_number(value)));
}

long long Section::read_integer(const std::string& key, long long value, long long least, long long most) {
  if (const NodePtr node = find(key)) {
    value = whole_number(key, *node, least, most);
  }
  record(key, literal_node(std::to_string(value)));
  return value;
}

void Section::flag(const std::string& key, bool& value) {
  if (const NodePtr node = find(key))
    value = (overridden(key) && node->text.empty()) || parse(key, *node, parse_flag);
  record(key, literal_node(value ? "true" : "false"));
}

void Section::text(const std::string& key, std::string& value) {
  if (const NodePtr node = find(key)) value = scalar(key, *node);
  record(key, text_node(value));
}

std::vector<double> Section::numbers(const std::string& key, Quantity quantity, Range range) {
  std::vector<double> values;
  const std::vector<NodePtr> items = scalars(key);
  values.reserve(items.size());
  for (const NodePtr& item : items) values.push_back(number(key, *item, quantity, range));
  check_units_alike(key, items);
  record(key, values);
  return values;
}

Point Section::point(const std::string& key, Quantity quantity, int dimensions) {
  std::vector<double> values = numbers(key, quantity, Range::any);
  if (quantity == Quantity::velocity && values == std::vector{0.0} &&
      find(key)->kind == YamlNode::Kind::scalar) {
    values.resize(static_cast<std::size_t>(dimensions));
    record(key, values);
  }
  if (std::ssize(values) != dimensions) {
    fail(key, fmt::format("must have {} {} as mesh.cells does, but has {}", dimensions,
                          dimensions == 1 ? "entry" : "entries", values.size()));
  }
  values.resize(3);
  return {values[0], values[1], values[2]};
}

void Section::record(const std::string& key, const std::vector<NodePtr>& list) {
  record(key, std::make_shared<YamlNode>(YamlNode{YamlNode::Kind::list, "", false, list, {}, {}}));
}

void Section::record(const std::string& key, const std::vector<double>& list) {
  std::vector<NodePtr> items;
  items.reserve(list.size());
  for (const double value : list) items.push_back(literal_node(format_number(value)));
  record(key, items);
}

}  // namespace abut
