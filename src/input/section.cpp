// Finding keys and nested maps, and saying where they are. Their values are read in section_values.cpp.
#include "section.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "abut/input/limits.hpp"
#include "abut/input/spelling.hpp"

namespace abut {
namespace {

std::shared_ptr<YamlNode> empty_map() {
  auto map = std::make_shared<YamlNode>();
  map->kind = YamlNode::Kind::map;
  return map;
}

std::string hint_for(const std::string& key, const Words& keys) {
  if (key.find_first_of("()<>?*") != std::string::npos)
    return "within { } a formula that holds a comma or a colon needs quotes";
  if (key.find_first_of("0123456789") == 0) {
    return "a comma separates entries, so write a decimal point, and put a list in [ ]";
  }
  if (key.find_first_of(":=") != std::string::npos) return "write key: value, with a space after the colon";
  return suggestion(key, keys);
}

}  // namespace

Section::Section(NodePtr root, Overrides& overrides, std::vector<std::string>& warnings)
    : map_(std::move(root)),
      place_{map_->place.source},
      resolved_(empty_map()),
      constants_(std::make_shared<std::vector<Constant>>()),
      overrides_(&overrides),
      warnings_(&warnings) {
  if (map_->kind != YamlNode::Kind::map)
    fail("", "is not a case, which has the keys mesh, materials, regions and time");
}

void Section::allow(const Words& keys) const {
  std::vector<const YamlNode*> seen(keys.size());
  for (const NodePtr& key : map_->keys) {
    const auto known = std::find_if(keys.begin(), keys.end(),
                                    [&](const std::string& word) { return same_keyword(word, key->text); });
    if (known == keys.end()) {
      fail_at(key->place, "",
              fmt::format("unknown key '{}'; {}", excerpt(key->text), hint_for(key->text, keys)));
    }
    const YamlNode*& first = seen[static_cast<std::size_t>(known - keys.begin())];
    if (first != nullptr) {
      fail_at(key->place, "",
              fmt::format("duplicate key '{}', first given on line {}", key->text, first->place.line));
    }
    first = key.get();
  }
  if (overrides_->empty()) return;
  for (const std::string& key : keys) overrides_->offer_as_spelling(option_ + key);
}

Words Section::names() {
  Words result;
  names_.emplace();
  for (const NodePtr& key : map_->keys) {
    names_->emplace(key->text, result.size());
    result.push_back(key->text);
  }
  return result;
}

std::optional<std::size_t> Section::index_of(const std::string& key) const {
  if (names_) {
    const auto found = names_->find(key);
    return found != names_->end() ? std::optional(found->second) : std::nullopt;
  }
  for (std::size_t i = 0; i < map_->keys.size(); ++i) {
    if (same_keyword(map_->keys[i]->text, key)) return i;
  }
  return std::nullopt;
}

NodePtr Section::find_in_file(const std::string& key) const {
  const auto index = index_of(key);
  return index ? map_->items[*index] : nullptr;
}

NodePtr Section::find(const std::string& key) const {
  NodePtr option = overrides_->empty() ? nullptr : overrides_->take(option_ + key, path_of(key));
  if (!option && !names_ && key == "center") option = overrides_->take(option_ + "centre", path_of(key));
  return option ? option : find_in_file(key);
}

bool Section::uses(const std::string& key) const {
  const NodePtr node = find(key);
  if (!node || (node->is_word("none") && !overridden(key)))
    return !overrides_->endings(option_ + key + '_').empty();
  if (node->kind == YamlNode::Kind::null) fail(key, "has no value; give its keys, or write none");
  return !node->is_word("none");
}

void Section::require(const std::string& key) const {
  if (!find(key)) fail("", fmt::format("the key '{}' is missing", key));
}

Section Section::child(const NodePtr& map, Place place, std::string path, std::string option) const {
  Section result(empty_map(), *overrides_, *warnings_);
  result.constants_ = constants_;
  result.place_ = std::move(place);
  result.path_ = std::move(path);
  result.option_ = std::move(option);
  if (!map || map->kind == YamlNode::Kind::null || map->is_word("none")) return result;
  if (map->kind == YamlNode::Kind::list) result.fail("", "must be a map of keys and values, but is a list");
  if (map->kind == YamlNode::Kind::scalar) {
    result.fail("", fmt::format("must be a map of keys and values, but is '{}'", excerpt(map->text)));
  }
  result.map_ = map;
  return result;
}

Section Section::section(const std::string& key) {
  Section result = child(find(key), place_of(key), path_of(key), option_ + key + '_');
  record(key, result.resolved_);
  return result;
}

Section Section::section(const std::string& key, const Words& keys) {
  Section result = section(key);
  result.allow(keys);
  return result;
}

Section Section::section_over_word(const std::string& key) {
  NodePtr map = find_in_file(key);
  if (map && map->kind == YamlNode::Kind::scalar) map = nullptr;
  Section result = child(map, place_of(key), path_of(key), option_ + key + '_');
  record(key, result.resolved_);
  return result;
}

Section Section::value_map(const std::string& key, std::optional<std::size_t> index,
                           const NodePtr& given) const {
  const NodePtr map = given && given->kind == YamlNode::Kind::map ? given : nullptr;
  if (!index) return child(map, place_of(key), path_of(key), option_ + key + '_');
  return child(map, given ? given->place : place_of(key), fmt::format("{}[{}]", path_of(key), *index),
               fmt::format("{}{}_{}_", option_, key, *index));
}

std::vector<Section> Section::sections(const std::string& key, std::size_t most) {
  std::vector<Section> result;
  std::vector<NodePtr> resolved;
  const NodePtr list = find(key);
  if (list && list->kind != YamlNode::Kind::null && !list->is_word("none")) {
    if (list->kind != YamlNode::Kind::list) fail(key, "must be a list, with a - before each entry");
    if (list->items.size() > most) {
      fail(key, fmt::format("{} entries are above the limit of {}", list->items.size(), most));
    }
    for (const NodePtr& item : list->items) {
      result.push_back(child(item, item->place, fmt::format("{}[{}]", path_of(key), result.size()),
                             fmt::format("{}{}_{}_", option_, key, result.size())));
      resolved.push_back(result.back().resolved_);
    }
  }
  record(key, resolved);
  return result;
}

void Section::record(const std::string& key, NodePtr value) {
  // Recording the latest key again replaces its value.
  if (resolved_->keys.empty() || resolved_->keys.back()->text != key) {
    resolved_->keys.push_back(text_node(key));
    resolved_->items.emplace_back();
  }
  resolved_->items.back() = std::move(value);
}

Place Section::place_of(const std::string& key) const {
  if (key.empty()) return place_;
  if (overridden(key)) return find(key)->place;
  const auto index = index_of(key);
  return index ? map_->keys[*index]->place : place_;
}

std::string Section::path_of(const std::string& key) const {
  const bool printable = key.size() <= limits::name_bytes && !has_control_characters(key);
  return path_ + (path_.empty() || key.empty() ? "" : ".") + (printable ? key : excerpt(key));
}

std::string Section::locate(const std::string& key) const {
  const std::string path = path_of(key);
  return place_of(key).describe() + (path.empty() ? "" : ": ") + path;
}

void Section::fail(const std::string& key, std::string_view cause) const {
  fail_at(place_of(key), key, cause);
}

void Section::fail_at(const Place& place, const std::string& key, std::string_view cause) const {
  const std::string path = path_of(key);
  throw InputError(fmt::format("{}: {}{}{}", place.describe(), path, path.empty() ? "" : ": ", cause));
}

void Section::warn(const std::string& key, std::string_view cause) const {
  warnings_->push_back(fmt::format("{}: {}", locate(key), cause));
}

}  // namespace abut
