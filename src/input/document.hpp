// A YAML document as a plain tree, with aliases and merges resolved, in which each value knows its line.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace abut {

struct Place {
  std::shared_ptr<const std::string> source;  // a file, or "option -name"
  int line = 0;                               // 0 for an option

  [[nodiscard]] std::string describe() const;
};

struct YamlNode;
using NodePtr = std::shared_ptr<const YamlNode>;

struct YamlNode {
  enum class Kind { null, scalar, list, map };
  Kind kind = Kind::null;
  std::string text;
  bool quoted = false;
  std::vector<NodePtr> items;  // a list's entries, or a map's values
  std::vector<NodePtr> keys;   // a map's: scalars, each different
  Place place;

  // A map's value under a keyword, in any letter case, or null.
  [[nodiscard]] NodePtr find(std::string_view keyword) const;
  [[nodiscard]] bool is_word(std::string_view keyword) const;
};

// In any letter case, and in either spelling of centre.
bool same_keyword(std::string_view a, std::string_view b);

// From decoded text. Throws InputError for bad syntax, a duplicate key, or too much nesting or expansion.
NodePtr parse_yaml(std::string text, const std::string& name);

// A scalar that is written as it stands, and one that is quoted if YAML could take it for anything but text.
NodePtr literal_node(std::string text);
NodePtr text_node(std::string_view text);

std::string write_yaml(const YamlNode& map);
std::string write_inline(const YamlNode& node);

}  // namespace abut
