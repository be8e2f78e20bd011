#include "abut/input/restart_rules.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "abut/input/text.hpp"
#include "document.hpp"

namespace abut {
namespace {

NodePtr entry(const NodePtr& map, std::string_view key) {
  if (!map) return nullptr;
  for (std::size_t i = 0; i < map->keys.size(); ++i) {
    if (map->keys[i]->text == key) return map->items[i];
  }
  return nullptr;
}

std::vector<std::string> keys_of(const NodePtr& map) {
  std::vector<std::string> keys;
  if (!map) return keys;
  for (const NodePtr& key : map->keys) keys.push_back(key->text);
  return keys;
}

std::string describe(const NodePtr& node) {
  return node ? write_inline(*node) : "absent";
}

// Both trees were written by the reader, so equal values have equal text.
void compare(const std::string& path, const NodePtr& before, const NodePtr& now,
             std::vector<std::string>& conflicts) {
  const bool maps = before && now && before->kind == YamlNode::Kind::map && now->kind == YamlNode::Kind::map;
  if (!maps || describe(entry(before, "type")) != describe(entry(now, "type"))) {
    if (describe(before) != describe(now)) {
      conflicts.push_back(fmt::format("{} was {} and is now {}", path, describe(before), describe(now)));
    }
    return;
  }
  // A key that only the present case has was added to the format since the checkpoint was written.
  for (const std::string& key : keys_of(before)) {
    if (key != "source" || !path.starts_with("materials."))
      compare(path + '.' + key, entry(before, key), entry(now, key), conflicts);
  }
}

bool has_word(std::string formula, const std::string& name) {
  std::ranges::replace_if(
      formula, [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, ' ');
  return std::ranges::count(split(formula, ' '), name) > 0;
}

// Whether a formula within the node has that word.
bool uses_name(const NodePtr& node, const std::string& name) {
  if (!node) return false;
  const NodePtr formula = entry(node, "formula") ? entry(node, "formula") : entry(node, "where");
  if (!formula)
    return std::ranges::any_of(node->items, [&](const NodePtr& item) { return uses_name(item, name); });
  return has_word(formula->text, name);
}

// With the values of the constants that it uses.
std::string meaning_of(const NodePtr& node, const NodePtr& root) {
  std::string text = describe(node);
  const NodePtr constants = entry(root, "constants");
  for (const std::string& name : keys_of(constants)) {
    if (node && (has_word(node->text, name) || uses_name(node, name)))
      text += name + describe(entry(constants, name));
  }
  return text;
}

std::vector<std::string> solid_shapes(const NodePtr& root) {
  std::vector<std::string> shapes;
  for (const NodePtr& region : entry(root, "regions")->items) {
    if (describe(entry(region, "solid")) != "true") continue;
    YamlNode shape = *region;
    if (const auto name = std::ranges::find(shape.items, entry(region, "name")); name != shape.items.end()) {
      shape.keys.erase(shape.keys.begin() + (name - shape.items.begin()));
      shape.items.erase(name);
    }
    shapes.push_back(meaning_of(std::make_shared<YamlNode>(shape), root));
  }
  return shapes;
}

std::string describe(const std::vector<std::string>& names) {
  YamlNode list;
  list.kind = YamlNode::Kind::list;
  for (const std::string& name : names) list.items.push_back(text_node(name));
  return write_inline(list);
}

}  // namespace

std::vector<std::string> restart_conflicts(const std::string& stored_resolved_yaml, const Case& now) {
  const NodePtr stored = parse_yaml(stored_resolved_yaml, "the checkpoint's case");
  const NodePtr present = parse_yaml(now.resolved_yaml, "the resolved case");
  std::vector<std::string> conflicts;
  compare("mesh", entry(stored, "mesh"), entry(present, "mesh"), conflicts);
  for (const std::string key : {"levels", "patch_size"}) {
    compare("amr." + key, entry(entry(stored, "amr"), key), entry(entry(present, "amr"), key), conflicts);
  }
  compare("boundaries", entry(stored, "boundaries"), entry(present, "boundaries"), conflicts);
  // An inflow's formulas keep the names of their constants.
  for (const std::string& name : keys_of(entry(stored, "constants"))) {
    if (uses_name(entry(stored, "boundaries"), name)) {
      compare("constants." + name, entry(entry(stored, "constants"), name),
              entry(entry(present, "constants"), name), conflicts);
    }
  }

  if (std::ranges::any_of(now.regions, [](const Region& region) { return !region.name.empty(); }) &&
      solid_shapes(stored) != solid_shapes(present))
    conflicts.emplace_back(
        "the solids' shapes have changed, so their names no longer fit the checkpoint's solid cells");

  // The order matters too: it says which fields belong to which material.
  const NodePtr before = entry(stored, "materials");
  const NodePtr after = entry(present, "materials");
  if (keys_of(before) != keys_of(after)) {
    conflicts.push_back(
        fmt::format("materials were {} and are now {}", describe(keys_of(before)), describe(keys_of(after))));
    return conflicts;
  }
  for (const std::string& name : keys_of(before)) {
    compare("materials." + name, entry(before, name), entry(after, name), conflicts);
  }
  return conflicts;
}

std::vector<std::string> restart_notes(const std::string& stored_resolved_yaml, const Case& now) {
  const NodePtr stored = parse_yaml(stored_resolved_yaml, "the checkpoint's case");
  const NodePtr present = parse_yaml(now.resolved_yaml, "the resolved case");
  std::vector<std::string> notes;
  if (solid_shapes(stored) != solid_shapes(present))
    notes.emplace_back("the solids' shapes have changed, but a restart keeps the checkpoint's solid cells");
  const auto definition = [](const NodePtr& root, const std::string& name) {
    for (const std::string kind : {"integrals", "maxima", "minima"}) {
      if (const NodePtr formula = entry(entry(entry(root, "output"), kind), name))
        return kind + meaning_of(formula, root);
    }
    return std::string();
  };
  for (const Measure& measure : now.output.measures) {
    const std::string before = definition(stored, measure.name);
    if (!before.empty() && before != definition(present, measure.name))
      notes.push_back(
          fmt::format("the measure '{}' has changed; its earlier rows in history.csv are of the old formula",
                      measure.name));
  }
  return notes;
}

std::vector<std::string> changes_of_energy(const std::string& stored_resolved_yaml, const Case& now) {
  const NodePtr before = entry(parse_yaml(stored_resolved_yaml, "the snapshot's case"), "materials");
  const NodePtr after = entry(parse_yaml(now.resolved_yaml, "the resolved case"), "materials");
  std::vector<std::string> changes;
  for (const std::string& name : keys_of(before)) {
    for (const char* key : {"eos", "products", "heat_release"}) {
      compare(fmt::format("materials.{}.{}", name, key), entry(entry(before, name), key),
              entry(entry(after, name), key), changes);
    }
  }
  return changes;
}

}  // namespace abut
