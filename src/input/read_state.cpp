// The material and the state of a region or an inflow.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "abut/closure/equilibrium.hpp"
#include "abut/input/formula.hpp"
#include "abut/input/states.hpp"
#include "abut/physics/trace.hpp"
#include "readers.hpp"

namespace abut {

StateProblem check_state(const Material& material, const FlowState& state) {
  const auto describe = [&](const std::string& problem) {
    return fmt::format("at density {:g} and pressure {:g}, '{}' {}", state.density, state.pressure,
                       material.name(), problem);
  };
  // The two constituents share the pressure. Where both are present, the condensed one may bear the tension.
  const double of_reactant = material.reactant().constants().least_pressure;
  const double of_products = material.products().constants().least_pressure;
  double least = std::min(of_reactant, of_products);
  if (state.reactant_fraction == 1) least = of_reactant;
  if (state.reactant_fraction == 0) least = of_products;
  if (state.pressure <= least) {
    return {describe(least == 0
                         ? "has no real sound speed: a gas bears no tension, so its pressure must be positive"
                         : fmt::format("has no real sound speed: its pressure must be above {:g}", least)),
            ""};
  }
  const std::string beyond = range_problem(material, state.density, state.reactant_fraction, state.pressure);
  if (!beyond.empty()) return {describe("is beyond the range of its equation of state: " + beyond), ""};
  const Equilibrium found = equilibrium(material, state.density, state.reactant_fraction, state.pressure);
  if (found.bulk_modulus <= 0) return {describe("has no real sound speed"), ""};
  const double speed = std::hypot(state.velocity[0], state.velocity[1], state.velocity[2]) +
                       std::sqrt(found.bulk_modulus / state.density);
  if (!std::isfinite(state.density * (std::abs(found.energy) + speed * speed) * speed) ||
      !std::isfinite(found.temperature)) {
    return {describe("has an energy or a sound speed that is not finite"), ""};
  }
  if (found.temperature < 0)
    return {"", describe(fmt::format("has a negative temperature, {:.4g} K", found.temperature))};
  if (!found.physical)
    return {"", describe("has no positive temperature that its reactant and products can share")};
  return {};
}

namespace {

GivenTemperature read_temperature(Section& section, const Material& material, const FormulaScope& scope) {
  GivenTemperature temperature{{}, true, std::make_shared<Material>(material), section.locate("temperature")};
  read_value(section, "temperature", temperature.value, Quantity::temperature, Range::positive, scope);
  return temperature;
}

// The temperature may be the section's own, or that of the mixture which it is a part of.
Component read_component(Section& section, int index, const Case& setup, const FormulaScope& scope,
                         bool has_pressure, Section* mixture = nullptr) {
  const Material& material = setup.materials[index];
  Component component{.material = index, .density = {material.rho0()}};
  const bool has_density = has_value(section, "density");
  Section* with_temperature = has_value(section, "temperature") ? &section : nullptr;
  if (mixture != nullptr && has_value(*mixture, "temperature")) {
    if (with_temperature != nullptr) section.fail("temperature", "is also given for the whole mixture");
    with_temperature = mixture;
  }
  if (with_temperature != nullptr) {
    if (has_density && has_pressure)
      with_temperature->fail("temperature", "give two of density, pressure and temperature, not all three");
    component.temperature = read_temperature(*with_temperature, material, scope);
    component.temperature->gives_density = has_pressure;
    if (has_pressure) return component;
  }
  if (material.rho0() == 0 && !has_density) {
    section.fail("", fmt::format("the key 'density' is missing, and '{}' has no rho0 to stand for it; give "
                                 "two of density, pressure and temperature",
                                 material.name()));
  }
  read_value(section, "density", component.density, Quantity::density, Range::positive, scope);
  return component;
}

void read_reactant_fraction(Section& section, Component& component, const FormulaScope& scope) {
  read_value(section, "reactant_fraction", component.reactant_fraction, Quantity::number, Range::fraction,
             scope);
}

Words material_names(const Case& setup) {
  Words names;
  for (const Material& material : setup.materials) names.push_back(material.name());
  return names;
}

int material_index(const Section& section, const std::string& key, const YamlNode& name, const Words& names) {
  const auto index = static_cast<std::size_t>(std::ranges::find(names, name.text) - names.begin());
  return static_cast<int>(index < names.size() ? index : section.word_index(key, name, names));
}

std::vector<Component> read_mixture(Section& parent, const Case& setup, const FormulaScope& scope) {
  for (const char* key : {"material", "density", "reactant_fraction"}) {
    if (has_value(parent, key))
      parent.fail(
          key,
          "cannot be given with a mixture, in which each material has its own density and reactant_fraction");
  }
  Section section = parent.section("mixture");
  const Words given = section.names();
  if (given.empty()) section.fail("", "needs at least one material: {NAME: {fraction: 1, density: ...}}");
  std::vector<Component> components;
  for (std::size_t k = 0; k < given.size(); ++k) {
    const int index = material_index(section, "", *section.given()->keys[k], material_names(setup));
    if (std::ranges::count(components, index, &Component::material) > 0)
      section.fail(given[k], "names a material for the second time");
    Section keys = section.section(given[k], {"fraction", "density", "temperature", "reactant_fraction"});
    if (!has_value(keys, "fraction")) keys.require("fraction");
    NumberOrFormula fraction;
    read_value(keys, "fraction", fraction, Quantity::number, Range::fraction, scope);
    Component& component = components.emplace_back(read_component(keys, index, setup, scope, true, &parent));
    component.fraction = fraction;
    if (!fraction.formula && fraction.number > 0 && fraction.number <= Trace::largest)
      keys.warn("fraction",
                "is no more than the 1e-6 that may stand for an absent material, and may have no effect");
    read_reactant_fraction(keys, component, scope);
  }
  return components;
}

}  // namespace

Words state_keys() {
  return {"material", "mixture",     "density",           "velocity",
          "pressure", "temperature", "reactant_fraction", "shock"};
}

void refuse_state_keys(const Section& section, std::string_view allowed, std::string_view cause) {
  for (const std::string& key : state_keys()) {
    if (key != allowed && has_value(section, key)) section.fail(key, cause);
  }
}

std::optional<int> read_material_name(Section& section, const Case& setup) {
  if (section.uses("mixture") || section.uses("shock")) return std::nullopt;
  section.require("material");
  const int index = material_index(section, "material", *section.find("material"), material_names(setup));
  section.record("material", text_node(setup.materials[index].name()));
  return index;
}

StateSpec read_state(Section& section, std::optional<int> material, const Case& setup,
                     const FormulaScope& scope) {
  if (section.uses("shock")) return read_shock(section, setup);
  StateSpec spec;
  const bool has_pressure = has_value(section, "pressure");
  spec.components = material ? std::vector{read_component(section, *material, setup, scope, has_pressure)}
                             : read_mixture(section, setup, scope);
  spec.velocity = read_velocity(section, scope);
  if (!has_pressure && !(material && spec.components[0].temperature)) section.require("pressure");
  if (has_pressure) read_value(section, "pressure", spec.pressure, Quantity::pressure, Range::any, scope);
  if (material) read_reactant_fraction(section, spec.components[0], scope);

  for (const Formula* formula : formulas_of(spec)) {
    for (int axis = 0; axis < 3; ++axis)
      spec.varies_along[axis] = spec.varies_along[axis] || formula->uses(axis);
    spec.varies_in_time = spec.varies_in_time || formula->uses(Formula::time);
  }
  spec.pressure_place = section.locate(has_pressure ? "pressure" : "temperature");
  if (!material) spec.mixture_place = section.locate("mixture");
  if (spec.varies()) return spec;
  const MixedState state = state_at(setup, spec, {});
  spec.pressure.number = state.pressure;
  for (Component& part : spec.components) {
    part.density.number = state.density[part.material];
    part.temperature.reset();
  }
  if (const std::string warning = check_mixture(setup, spec, state); !warning.empty())
    section.warn("", warning);
  return spec;
}

}  // namespace abut
