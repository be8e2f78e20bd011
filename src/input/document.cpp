#include "document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "abut/input/text.hpp"

namespace abut {
namespace {

bool is_plain_word(std::string_view text) {
  static const std::set<std::string> reserved{"true", "false", "yes", "no", "on", "off", "null"};
  const std::string word = lower_case(text);
  return !word.empty() && word[0] >= 'a' && word[0] <= 'z' && !reserved.contains(word) &&
         word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-./") == std::string::npos;
}

std::string quote(std::string_view text) {
  std::string result = "\"";
  for (const char c : mark_legacy_bytes(text)) {
    if (c == '"' || c == '\\') result += '\\';
    result +=
        has_control_characters({&c, 1}) ? fmt::format("\\x{:02X}", static_cast<int>(c)) : std::string(1, c);
  }
  return replace_all(result, "\uFEFF", "\\uFEFF") + '"';
}

// Nested values go on one line where they fit. A list of maps has a line for each.
void write_block(const YamlNode& map, const std::string& indent, std::string& out) {
  constexpr std::size_t width = 110;
  for (std::size_t i = 0; i < map.keys.size(); ++i) {
    const YamlNode& value = *map.items[i];
    const std::string start = indent + write_inline(*map.keys[i]) + ':';
    const std::string line = start + ' ' + write_inline(value);
    if (value.kind == YamlNode::Kind::map && !value.keys.empty() && (indent.empty() || line.size() > width)) {
      out += start + '\n';
      write_block(value, indent + "  ", out);
    } else if (value.kind == YamlNode::Kind::list && !value.items.empty() &&
               value.items[0]->kind == YamlNode::Kind::map) {
      out += start + '\n';
      for (const NodePtr& item : value.items) out += indent + "  - " + write_inline(*item) + '\n';
    } else {
      out += line + '\n';
    }
  }
}

}  // namespace

bool same_keyword(std::string_view a, std::string_view b) {
  const auto is_centre = [](std::string_view word) {
    return same_word(word, "centre") || same_word(word, "center");
  };
  return same_word(a, b) || (is_centre(a) && is_centre(b));
}

std::string Place::describe() const {
  return line > 0 ? fmt::format("{}:{}", *source, line) : *source;
}

NodePtr YamlNode::find(std::string_view keyword) const {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (same_word(keys[i]->text, keyword)) return items[i];
  }
  return nullptr;
}

bool YamlNode::is_word(std::string_view keyword) const {
  return kind == Kind::scalar && same_keyword(trim(text), keyword);
}

NodePtr literal_node(std::string text) {
  auto node = std::make_shared<YamlNode>();
  node->kind = YamlNode::Kind::scalar;
  node->text = std::move(text);
  return node;
}

NodePtr text_node(std::string_view text) {
  auto node = std::make_shared<YamlNode>();
  node->kind = YamlNode::Kind::scalar;
  node->text = text;
  node->quoted = !is_plain_word(text);
  return node;
}

std::string write_yaml(const YamlNode& map) {
  std::string out;
  write_block(map, "", out);
  return out;
}

std::string write_inline(const YamlNode& node) {
  if (node.kind == YamlNode::Kind::null) return "null";
  if (node.kind == YamlNode::Kind::scalar) return node.quoted ? quote(node.text) : node.text;
  const bool is_map = node.kind == YamlNode::Kind::map;
  std::string text = is_map ? "{" : "[";
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    if (i > 0) text += ", ";
    if (is_map) text += write_inline(*node.keys[i]) + ": ";
    text += write_inline(*node.items[i]);
  }
  return text + (is_map ? '}' : ']');
}

}  // namespace abut
