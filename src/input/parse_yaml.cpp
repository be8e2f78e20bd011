// Builds the tree from yaml-cpp's events, since its own tree passes duplicate keys and knows no merges.
#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "abut/input/limits.hpp"
#include "abut/input/text.hpp"
#include "abut/physics/errors.hpp"
#include "document.hpp"

namespace abut {
namespace {

[[noreturn]] void fail(const Place& place, std::string_view cause) {
  throw InputError(fmt::format("{}: {}", place.describe(), cause));
}

[[noreturn]] void too_deep(const Place& place) {
  fail(place, fmt::format("the nesting is deeper than the limit of {} levels", limits::nesting));
}

constexpr std::string_view bad_indentation =
    "indented with a tab or a no-break space; YAML needs plain spaces";

// Returns the lines whose indentation is not plain spaces, and mends it before a comment or on a blank line,
// where it is harmless. Also bounds what is in brackets, since yaml-cpp may scan all of it, at great cost in
// memory, before it reports the first value.
std::set<int> scan_lines(std::string& text, Place place) {
  std::set<int> badly_indented;
  std::size_t open = 0;
  std::size_t marks = 0;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    ++place.line;
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line(&text[start], end - start);
    const std::string_view content = trim(line);
    if (content.empty() || content[0] == '#') {
      std::fill_n(&text[start], std::min(line.find('#'), line.size()), ' ');
      continue;
    }
    if (content.data() != line.data() + line.find_first_not_of(' ')) badly_indented.insert(place.line);
    for (const char c : content) {
      if ((c == '[' || c == '{') && ++open > 1000 * limits::nesting) too_deep(place);
      if ((c == '[' || c == '{' || c == ',') && ++marks > limits::commas_and_brackets) {
        fail(place,
             fmt::format("the file passes the limit of {} commas and brackets", limits::commas_and_brackets));
      }
      if ((c == ']' || c == '}') && open > 0) --open;
    }
  }
  return badly_indented;
}

int line_of(std::string_view text, std::size_t position) {
  const std::string_view before = text.substr(0, position);
  return 1 + static_cast<int>(std::count(before.begin(), before.end(), '\n'));
}

// Whether the line has a ? or a value that starts with !, outside quotes and comments.
bool has_bare_formula(std::string_view line) {
  char quote = 0;
  for (std::size_t at = 0; at < line.size() && (quote != 0 || line[at] != '#'); ++at) {
    if (line[at] == '"' || line[at] == '\'') quote = quote == 0 ? line[at] : quote == line[at] ? '\0' : quote;
    if (quote == 0 && at > 0 && (line[at] == '?' || line.substr(at).starts_with(": !"))) return true;
  }
  return false;
}

// yaml-cpp lets the end of the file close a quote, which would swallow every key after a stray one. So a
// comment is added to the text, and a scalar that holds it was never closed.
constexpr std::string_view last_comment = "#\uFFFF";

class Builder : public YAML::EventHandler {
 public:
  Builder(std::string_view text, const Place& file, const std::set<int>& badly_indented)
      : text_(text), source_(file.source), badly_indented_(badly_indented) {}

  [[nodiscard]] const NodePtr& root() const { return root_; }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add({start(YamlNode::Kind::null, mark, "?")}, anchor, mark);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    const auto node = start(YamlNode::Kind::scalar, mark, tag);
    if (value.find(last_comment) != std::string::npos) fail(node->place, "this quote is never closed");
    node->text = value;
    node->quoted = tag != "?";
    // YAML takes the ! of "! (x < 0)" for a tag.
    if (has_bare_tag(mark, tag)) node->text.insert(0, "! ");
    add({node, 1 + value.size() / 32}, anchor, mark);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) fail(place(mark), "this alias is inside the value that it refers to");
    add(found->second, YAML::NullAnchor, mark);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open(start(YamlNode::Kind::list, mark, tag), anchor, style, mark);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open(start(YamlNode::Kind::map, mark, tag), anchor, style, mark);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Value {
    NodePtr node;
    std::size_t weight = 1;  // the values in it, with aliases expanded; long text counts as several
    std::size_t depth = 0;
  };
  struct Collection {
    std::shared_ptr<YamlNode> node;
    YAML::anchor_t anchor;
    YAML::Mark mark;
    bool block;
    std::size_t weight_before;
    std::size_t depth = 1;
  };

  [[nodiscard]] Place place(const YAML::Mark& mark) const { return {source_, mark.line + 1}; }

  // yaml-cpp gives a quoted scalar the same tag.
  [[nodiscard]] bool has_bare_tag(const YAML::Mark& mark, const std::string& tag) const {
    auto at = static_cast<std::size_t>(mark.pos);
    if (tag != "!" || at >= text_.size()) return false;
    if (text_[at] == '&') at = text_.find_first_not_of(" \n", text_.find_first_of(" \n", at));
    return at < text_.size() && text_[at] == '!';
  }

  [[nodiscard]] std::shared_ptr<YamlNode> start(YamlNode::Kind kind, const YAML::Mark& mark,
                                                const std::string& tag) const {
    constexpr std::array plain_types{"str", "int", "float", "bool", "null", "map", "seq", "merge"};
    const auto is_its = [&](const char* type) { return tag == std::string("tag:yaml.org,2002:") + type; };
    if ((tag.size() > 1 && std::ranges::none_of(plain_types, is_its)) ||
        (kind != YamlNode::Kind::scalar && has_bare_tag(mark, tag))) {
      fail(place(mark),
           fmt::format("the tag '{}' has no meaning here; a formula that starts with ! needs quotes",
                       excerpt(tag)));
    }
    auto node = std::make_shared<YamlNode>();
    node->kind = kind;
    node->place = place(mark);
    return node;
  }

  void open(std::shared_ptr<YamlNode> node, YAML::anchor_t anchor, YAML::EmitterStyle::value style,
            const YAML::Mark& mark) {
    if (open_.size() >= limits::nesting) too_deep(node->place);
    open_.push_back({std::move(node), anchor, mark, style == YAML::EmitterStyle::Block, weight_});
  }

  void close() {
    const Collection done = std::move(open_.back());
    open_.pop_back();
    if (done.node->kind == YamlNode::Kind::map) finish_map(*done.node);
    const std::size_t weight = weight_ - done.weight_before + 1;
    weight_ = done.weight_before;
    add({done.node, weight, done.depth}, done.anchor, done.mark);
  }

  void add(const Value& value, YAML::anchor_t anchor, const YAML::Mark& mark) {
    weight_ += value.weight;
    if (weight_ > limits::values) {
      fail(place(mark),
           fmt::format("with its aliases expanded, the file passes the limit of {} values", limits::values));
    }
    if (open_.size() + value.depth > limits::nesting) too_deep(place(mark));
    if (anchor != YAML::NullAnchor) anchors_[anchor] = value;
    if (open_.empty()) {
      root_ = value.node;
      return;
    }
    Collection& parent = open_.back();
    YamlNode& node = *parent.node;
    parent.depth = std::max(parent.depth, value.depth + 1);
    if (parent.block && badly_indented_.contains(mark.line + 1)) fail(place(mark), bad_indentation);
    const bool is_key = node.kind == YamlNode::Kind::map && node.keys.size() == node.items.size();
    if (is_key && value.node->kind != YamlNode::Kind::scalar) {
      fail(place(mark), "a key must be a word or a name; look for a stray comma or colon, or quote the key");
    }
    (is_key ? node.keys : node.items).push_back(value.node);
  }

  // Refuses duplicate keys, and replaces `<<` by those keys of its maps that this one lacks.
  static void finish_map(YamlNode& map) {
    map.items.resize(map.keys.size(), std::make_shared<YamlNode>());
    std::map<std::string_view, int> lines;
    std::size_t merge = map.keys.size();
    for (std::size_t i = 0; i < map.keys.size(); ++i) {
      const YamlNode& key = *map.keys[i];
      const auto [first, fresh] = lines.emplace(key.text, key.place.line);
      if (!fresh) {
        fail(key.place,
             fmt::format("duplicate key '{}', first given on line {}", excerpt(key.text), first->second));
      }
      if (key.text == "<<" && !key.quoted) merge = i;
    }
    if (merge == map.keys.size()) return;
    const NodePtr merged = map.items[merge];
    const Place where = map.keys[merge]->place;
    map.keys.erase(map.keys.begin() + static_cast<std::ptrdiff_t>(merge));
    map.items.erase(map.items.begin() + static_cast<std::ptrdiff_t>(merge));
    std::set<std::string> present;
    for (const NodePtr& key : map.keys) present.insert(lower_case(key->text));
    for (const NodePtr& from : merged->kind == YamlNode::Kind::list ? merged->items : std::vector{merged}) {
      if (from->kind != YamlNode::Kind::map) fail(where, "<< takes a map, or a list of maps");
      for (std::size_t i = 0; i < from->keys.size(); ++i) {
        if (present.contains(lower_case(from->keys[i]->text))) continue;
        map.keys.push_back(from->keys[i]);
        map.items.push_back(from->items[i]);
      }
      for (const NodePtr& key : from->keys) present.insert(lower_case(key->text));
    }
  }

  std::string_view text_;
  std::shared_ptr<const std::string> source_;
  const std::set<int>& badly_indented_;
  std::vector<Collection> open_;
  std::map<YAML::anchor_t, Value> anchors_;
  std::size_t weight_ = 0;
  NodePtr root_;
};

}  // namespace

NodePtr parse_yaml(std::string text, const std::string& name) {
  const Place file{std::make_shared<std::string>(name)};
  const std::set<int> badly_indented = scan_lines(text, file);
  std::istringstream stream(fmt::format("{}\n{}\n", text, last_comment));
  Builder builder(text, file, badly_indented);
  try {
    YAML::Parser parser(stream);
    parser.HandleNextDocument(builder);
    // Only empty documents may follow. yaml-cpp yields them for ever at a stray comma.
    for (int empty = 0;; ++empty) {
      Builder next(text, file, badly_indented);
      if (!parser.HandleNextDocument(next)) break;
      if (next.root()->kind != YamlNode::Kind::null || empty == 8) {
        fail(next.root()->place,
             "text follows the end of the YAML document; check the indentation, and any ---");
      }
    }
  } catch (const YAML::Exception& error) {
    const Place place{file.source, std::min(error.mark.line + 1, line_of(text, text.size() - 1))};
    const auto after = badly_indented.upper_bound(place.line);
    if (after != badly_indented.begin()) fail({file.source, *std::prev(after)}, bad_indentation);
    if (const auto at = text.find(":\u00A0"); at != std::string::npos && line_of(text, at) <= place.line) {
      fail({file.source, line_of(text, at)}, "a no-break space follows a colon; YAML needs a plain space");
    }
    if (const auto lines = split(text, '\n');
        place.line >= 1 && place.line <= std::ssize(lines) && has_bare_formula(lines[place.line - 1]))
      fail(place, "not valid YAML: a formula that holds ?, : or a comma, or starts with !, needs quotes");
    fail(place, fmt::format("not valid YAML: {}; check the indentation, brackets and quotes here and above",
                            excerpt(error.msg)));
  }
  if (!builder.root() || builder.root()->kind == YamlNode::Kind::null) fail(file, "is empty");
  return builder.root();
}

}  // namespace abut
