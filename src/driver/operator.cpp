#include "abut/driver/operator.hpp"

#include <map>

#include "reaction_operator.hpp"
#include "sweep_operator.hpp"

namespace abut {
namespace {

std::map<std::string, OperatorMaker>& operator_makers() {
  static std::map<std::string, OperatorMaker> makers;
  return makers;
}

// The register of abut's own operators.
[[maybe_unused]] const bool operators_are_registered = [] {
  register_operator("reaction", make_reaction);
  register_operator("hyperbolic", make_sweeps);
  return true;
}();

}  // namespace

void register_operator(const std::string& name, OperatorMaker make) {
  operator_makers()[name] = make;
  if (std::ranges::count(stage_names(), name) == 0) stage_names().push_back(name);
}

std::unique_ptr<Operator> make_operator(const std::string& name, const Case& setup, const Model& model) {
  return operator_makers().at(name)(setup, model);
}

}  // namespace abut
