// One map of a case, as it is read. Reading a key applies its option, checks its value, says where a mistake
// is, and records the result in the resolved case.
#pragma once

#include <optional>
#include <unordered_map>

#include "abut/input/case.hpp"
#include "abut/input/formula.hpp"
#include "abut/physics/errors.hpp"
#include "abut/physics/parameter.hpp"
#include "document.hpp"
#include "overrides.hpp"

namespace abut {

using Words = std::vector<std::string>;

class Section {
 public:
  Section(NodePtr root, Overrides& overrides, std::vector<std::string>& warnings);

  // Refuses every other key. Call it first, so that a misspelt key is not reported as a missing one.
  void allow(const Words& keys) const;
  // For a map whose keys are the user's names, and not keywords: those in the file, in order.
  Words names();

  // The value as given, by an option or else by the file; null if by neither.
  [[nodiscard]] NodePtr find(const std::string& key) const;
  [[nodiscard]] NodePtr find_in_file(const std::string& key) const;
  [[nodiscard]] bool overridden(const std::string& key) const { return find(key) != find_in_file(key); }
  // Whether a nested map is in use: not `none`, and in the file or named by an option.
  [[nodiscard]] bool uses(const std::string& key) const;
  // Whether an option, such as "time_end", was given.
  [[nodiscard]] bool overrides(const std::string& option) const { return overrides_->has(option_ + option); }
  // The keys below this section that options name.
  [[nodiscard]] Words option_keys() const { return overrides_->endings(option_); }

  // An absent map or list is an empty one.
  Section section(const std::string& key);
  Section section(const std::string& key, const Words& keys);
  // For a key that is either a word or a map: the file's map, or else an empty one for options to fill.
  Section section_over_word(const std::string& key);
  std::vector<Section> sections(const std::string& key, std::size_t most);
  // For a key that is either a number or a map: as section_over_word(), but it records nothing. With an
  // index, it is that entry of the key's list.
  [[nodiscard]] Section value_map(const std::string& key, std::optional<std::size_t> index,
                                  const NodePtr& given) const;

  // Where a value is passed by reference it holds the default, except in required().
  void require(const std::string& key) const;
  void required(const std::string& key, double& value, Quantity quantity, Range range);
  void optional(const std::string& key, double& value, Quantity quantity, Range range);
  void flag(const std::string& key, bool& value);
  void text(const std::string& key, std::string& value);
  template <class Integer>
  void integer(const std::string& key, Integer& value, long long least, long long most) {
    value = static_cast<Integer>(read_integer(key, value, least, most));
  }
  // `words` are in the order of the enumeration.
  template <class Enum>
  void choice(const std::string& key, Enum& value, const Words& words) {
    if (const NodePtr node = find(key)) value = static_cast<Enum>(word_index(key, *node, words));
    record(key, text_node(words[static_cast<std::size_t>(value)]));
  }
  std::vector<double> numbers(const std::string& key, Quantity quantity, Range range);
  Point point(const std::string& key, Quantity quantity, int dimensions);

  // Reads the key as a constant, which all sections may use from then on.
  void define_constant(const std::string& name);
  [[nodiscard]] std::span<const Constant> constants() const { return *constants_; }

  // A number, a constant's name, or {formula: ...} of constants. These record nothing.
  [[nodiscard]] double number(const std::string& key, const YamlNode& node, Quantity quantity,
                              Range range) const;
  [[nodiscard]] long long whole_number(const std::string& key, const YamlNode& node, long long least,
                                       long long most) const;
  // Warns if some of a list's entries have a unit and others, but for 0, have none.
  void check_units_alike(const std::string& key, const std::vector<NodePtr>& entries) const;

  // These record nothing. A lone scalar is a list of one; an option's value is split at commas.
  [[nodiscard]] std::vector<NodePtr> scalars(const std::string& key) const;
  [[nodiscard]] std::string_view scalar(const std::string& key, const YamlNode& node) const;
  [[nodiscard]] std::size_t word_index(const std::string& key, const YamlNode& node,
                                       const Words& words) const;
  // Calls parser on the node's text, and adds the place to its error.
  template <class Parser>
  auto parse(const std::string& key, const YamlNode& node, Parser parser) const {
    const std::string_view value = scalar(key, node);
    try {
      return parser(value);
    } catch (const InputError& error) {
      fail_at(node.place, key, error.what());
    }
  }

  void record(const std::string& key, NodePtr value);
  void record(const std::string& key, const std::vector<NodePtr>& list);
  void record(const std::string& key, const std::vector<double>& list);
  [[nodiscard]] const YamlNode& resolved() const { return *resolved_; }

  [[nodiscard]] const NodePtr& given() const { return map_; }
  void replace_given(NodePtr map) { map_ = std::move(map); }

  // "file:line: path.key"; an empty key is the section itself.
  [[nodiscard]] std::string locate(const std::string& key) const;
  [[noreturn]] void fail(const std::string& key, std::string_view cause) const;
  void warn(const std::string& key, std::string_view cause) const;

 private:
  [[nodiscard]] Section child(const NodePtr& map, Place place, std::string path, std::string option) const;
  [[nodiscard]] std::optional<std::size_t> index_of(const std::string& key) const;
  [[nodiscard]] Place place_of(const std::string& key) const;
  [[nodiscard]] std::string path_of(const std::string& key) const;
  [[noreturn]] void fail_at(const Place& place, const std::string& key, std::string_view cause) const;
  // With what stands for it in messages.
  [[nodiscard]] std::pair<AnyQuantity, std::string> any_number(const std::string& key,
                                                               const YamlNode& node) const;
  [[nodiscard]] std::string advice_on(std::string_view text) const;
  long long read_integer(const std::string& key, long long value, long long least, long long most);

  NodePtr map_;
  Place place_;
  std::string path_;    // "regions[0].box"
  std::string option_;  // "regions_0_box_"
  std::shared_ptr<YamlNode> resolved_;
  std::optional<std::unordered_map<std::string, std::size_t>> names_;  // once names() has been called
  std::shared_ptr<std::vector<Constant>> constants_;
  Overrides* overrides_;
  std::vector<std::string>* warnings_;
};

}  // namespace abut
