#include "overrides.hpp"

#include <fmt/format.h>

#include "abut/input/spelling.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

Overrides::Overrides(const ReadOptions& options) : known_(options.other_options) {
  const std::string synonym = "dm_forest_maximum_refinement";
  known_.push_back(synonym);
  for (const Override& option : options.overrides) {
    auto value = std::make_shared<YamlNode>();
    value->kind = YamlNode::Kind::scalar;
    value->text = trim(option.value);
    value->place.source = std::make_shared<std::string>("option -" + excerpt(option.name));
    const std::string key = same_word(option.name, synonym) ? "amr_levels" : lower_case(option.name);
    const auto [earlier, fresh] = options_.emplace(key, Option{option.name, value, ""});
    if (!fresh && earlier->second.value->text != value->text) {
      throw InputError(fmt::format("options -{} and -{} set the same key to different values",
                                   earlier->second.name, option.name));
    }
  }
}

NodePtr Overrides::take(const std::string& name, const std::string& path) {
  const auto found = options_.find(lower_case(name));
  if (found == options_.end()) return nullptr;
  Option& option = found->second;
  if (!option.path.empty() && option.path != path) {
    throw InputError(
        fmt::format("option -{} is ambiguous: it could set {} or {}", option.name, option.path, path));
  }
  option.path = path;
  return option.value;
}

std::vector<std::string> Overrides::endings(const std::string& prefix) const {
  const std::string start = lower_case(prefix);
  std::vector<std::string> result;
  for (auto at = options_.lower_bound(start); at != options_.end() && at->first.starts_with(start); ++at) {
    result.push_back(at->second.name.substr(start.size()));
  }
  return result;
}

void Overrides::refuse_unread() const {
  for (const auto& [key, option] : options_) {
    if (option.path.empty()) throw InputError(unknown_option(option.name, known_));
  }
}

}  // namespace abut
