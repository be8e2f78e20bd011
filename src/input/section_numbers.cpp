// One number of a section: as it is written, by a constant's name, or as a formula of constants.
#include <fmt/format.h>

#include <cmath>

#include "abut/input/spelling.hpp"
#include "abut/input/states.hpp"
#include "section.hpp"

namespace abut {
namespace {

std::optional<AnyQuantity> try_quantity(std::string_view text) try {
  return parse_any_quantity(text);
} catch (const InputError&) {
  return std::nullopt;
}

// As in "0.5 0.5" or "16x16", but not in "100 000".
bool lists_numbers(std::string_view text) {
  const std::string spaced =
      replace_all(replace_all(replace_all(lower_case(text), "\u00D7", " "), "x", " "), ";", " ");
  std::vector<std::string_view> words = split(spaced, ' ');
  std::erase(words, "");
  const auto is_number = [](std::string_view word) { return try_quantity(word) && !word.starts_with("00"); };
  return !text.starts_with("0x") && std::ranges::count_if(words, is_number) > 1 &&
         std::ranges::all_of(words, [&](std::string_view word) {
           return is_number(word) || try_quantity(fmt::format("1 {}", word));
         });
}

}  // namespace

// What to write in place of a text that is no number, if that can be told.
std::string Section::advice_on(std::string_view text) const {
  if (lists_numbers(text))
    return "separate the entries of a list by commas, as in [16, 16] or in an option 16,16";
  try {
    const Formula meant(std::string(text), {3, true, {}, constants()}, "");
    if (text.find_first_not_of("0123456789.eE+- ") != std::string_view::npos ||
        text.find_first_of("+-", 1) != std::string_view::npos)
      return fmt::format("a formula is written {{formula: \"{}\"}}", excerpt(text));
  } catch (const InputError&) {
    Words names;
    for (const Constant& constant : constants()) names.push_back(constant.name);
    if (const std::string near = nearest_word(text, names); !near.empty())
      return fmt::format("did you mean the constant '{}'?", near);
  }
  return "";
}

std::pair<AnyQuantity, std::string> Section::any_number(const std::string& key, const YamlNode& node) const {
  const FormulaScope scope{0, false, {}, constants()};
  if (node.kind == YamlNode::Kind::map && node.keys.size() <= 2 && node.find("formula")) {
    Section map = child(std::make_shared<YamlNode>(node), node.place, path_of(key), "");
    map.allow({"formula"});
    return map.parse("formula", *node.find("formula"), [&](std::string_view text) {
      const double value = Formula(std::string(text), scope, "").at({});
      if (const std::string problem = range_problem(value, Range::any); !problem.empty())
        throw InputError(problem);
      return std::pair{AnyQuantity{value}, format_number(value)};
    });
  }
  return parse(key, node, [&](std::string_view text) -> std::pair<AnyQuantity, std::string> {
    if (const Constant* constant = scope.constant(trim(text)))
      return {*constant, fmt::format("{} = {:g}", constant->name, constant->value)};
    try {
      return {parse_any_quantity(text), std::string(text)};
    } catch (const InputError&) {
      const std::string advice = advice_on(trim(text));
      if (advice.empty()) throw;
      throw InputError(fmt::format("'{}' is not a number; {}", excerpt(text), advice));
    }
  });
}

double Section::number(const std::string& key, const YamlNode& node, Quantity quantity, Range range) const {
  const auto [given, text] = any_number(key, node);
  try {
    return as_quantity(text, given, quantity, range);
  } catch (const InputError& error) {
    fail_at(node.place, key, error.what());
  }
}

long long Section::whole_number(const std::string& key, const YamlNode& node, long long least,
                                long long most) const {
  double value = number(key, node, Quantity::number, Range::any);
  // A formula's round-off, as in 0.3 / 0.1.
  if (node.kind == YamlNode::Kind::map && std::abs(value - std::round(value)) < 1e-12 * std::abs(value))
    value = std::round(value);
  try {
    return as_integer(any_number(key, node).second, value, least, most);
  } catch (const InputError& error) {
    fail_at(node.place, key, error.what());
  }
}

void Section::define_constant(const std::string& name) {
  overrides_->offer_as_spelling(option_ + name);
  AnyQuantity given = any_number(name, *find(name)).first;
  record(name, literal_node(format_number(given.value)));
  constants_->push_back({given, name});
}

void Section::check_units_alike(const std::string& key, const std::vector<NodePtr>& entries) const {
  const FormulaScope scope{0, false, {}, constants()};
  const YamlNode* bare = nullptr;
  const YamlNode* with_unit = nullptr;
  for (const NodePtr& entry : entries) {
    if (!entry || entry->kind != YamlNode::Kind::scalar) continue;
    if (const Constant* constant = scope.constant(trim(entry->text));
        constant != nullptr && constant->dimension)
      with_unit = entry.get();
    if (entry->text.find_first_of("0123456789.+-") != 0) continue;
    const std::optional<AnyQuantity> given = try_quantity(entry->text);
    if (given && given->dimension) with_unit = entry.get();
    if (given && !given->dimension && given->value != 0 && bare == nullptr) bare = entry.get();
  }
  if (bare == nullptr || with_unit == nullptr) return;
  warn(key, fmt::format("'{}' has no unit, and so is in SI, beside '{}'; give each entry its unit",
                        excerpt(bare->text), excerpt(with_unit->text)));
}

}  // namespace abut
