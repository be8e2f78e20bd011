// The key `shock` of a region or an inflow: the state behind a plane shock, by Rankine and Hugoniot.
#include <fmt/format.h>

#include <cmath>

#include "abut/closure/equilibrium.hpp"
#include "abut/exact/hugoniot.hpp"
#include "abut/exact/numerics.hpp"
#include "abut/input/states.hpp"
#include "readers.hpp"

namespace abut {
namespace {

// The pressure of the weakest shock for which `measure`, which starts below 0, reaches 0.
template <class Measure>
double pressure_where(const Measure& measure, double ahead, double modulus) {
  double rise = 1e-12 * modulus;
  double growth = 2;
  for (double last = 0; std::isfinite(rise); rise = std::max(rise, last * growth)) {
    try {
      if (measure(ahead + rise) >= 0) return find_root(measure, ahead + last, ahead + rise);
      last = rise;
    } catch (const InputError&) {
      // The Hugoniot ends before this pressure, but perhaps after the one that is sought.
      if (growth < 1.001) throw;
      growth = std::sqrt(growth);
      rise = last * growth;
      if (last == 0) throw;
    }
  }
  throw InputError("no shock in this material is so strong");
}

Point read_direction(Section& section, int dimensions, Point direction) {
  if (section.find("direction")) {
    direction = section.point("direction", Quantity::number, dimensions);
  } else {
    section.record("direction", std::vector(direction.begin(), direction.begin() + dimensions));
  }
  const double length = std::hypot(direction[0], direction[1], direction[2]);
  if (!std::isnormal(length)) section.fail("direction", "must not be zero");
  for (double& component : direction) component /= length;
  return direction;
}

// From whichever of the three keys gives the shock's strength.
double read_pressure_behind(Section& section, const std::string& key, const Material& material,
                            const FlowState& ahead, const Hugoniot& hugoniot) {
  const double modulus =
      equilibrium(material, ahead.density, ahead.reactant_fraction, ahead.pressure).bulk_modulus;
  double given = 0;
  section.required(key, given,
                   key == "mach"       ? Quantity::number
                   : key == "pressure" ? Quantity::pressure
                                       : Quantity::velocity,
                   Range::any);
  if (key == "mach" && given <= 1)
    section.fail(
        key,
        fmt::format("a shock is faster than sound, so its Mach number is above 1, but this is {:g}", given));
  if (key == "pressure" && given <= ahead.pressure)
    section.fail(key, fmt::format("a shock raises the pressure, which is {:g} ahead of it, but this is {:g}",
                                  ahead.pressure, given));
  if (key == "piston_speed" && given <= 0)
    section.fail(key,
                 fmt::format("must be positive, but is {:g}; a piston that withdraws makes no shock", given));
  if (key == "pressure") return given;
  const auto excess = [&](double pressure) {
    const double mass_flux = hugoniot.shock(pressure).mass_flux;
    return key == "mach" ? mass_flux - given * std::sqrt(ahead.density * modulus)
                         : (pressure - ahead.pressure) / mass_flux - given;
  };
  try {
    return pressure_where(excess, ahead.pressure, modulus);
  } catch (const InputError& error) {
    section.fail(key, error.what());
  }
}

}  // namespace

StateSpec read_shock(Section& parent, const Case& setup, Point usual_direction) {
  refuse_state_keys(
      parent, "shock",
      "cannot be given with a shock, which makes the whole state; the state ahead goes under shock.into");
  Section section = parent.section("shock", {"into", "mach", "pressure", "piston_speed", "direction"});
  if (!section.uses("into")) section.require("into");
  Section into = section.section("into", state_keys());
  for (const char* key : {"mixture", "shock"}) {
    if (into.uses(key))
      into.fail(key,
                "the state ahead of a shock is one material, with two of density, pressure and temperature");
  }
  StateSpec spec = read_state(into, read_material_name(into, setup), setup, {setup.mesh.dimensions});
  if (spec.varies()) section.fail("into", "must be the same everywhere, but a formula makes it vary");
  const Material& material = setup.materials[spec.components[0].material];
  const FlowState ahead = state_at(setup, spec, {}).of(spec.components[0].material);

  Words strengths{"mach", "pressure", "piston_speed"};
  std::erase_if(strengths, [&](const std::string& key) { return !section.find(key); });
  // An option for one replaces the file's for another.
  if (std::ranges::any_of(strengths, [&](const std::string& key) { return section.overridden(key); }))
    std::erase_if(strengths, [&](const std::string& key) { return !section.overridden(key); });
  if (strengths.size() != 1)
    section.fail(strengths.empty() ? "" : strengths[1],
                 "needs exactly one of mach, pressure and piston_speed");
  const Hugoniot hugoniot(material, {ahead.density, 0, ahead.pressure, ahead.reactant_fraction});
  const double pressure = read_pressure_behind(section, strengths[0], material, ahead, hugoniot);
  const Point direction = read_direction(section, setup.mesh.dimensions, usual_direction);
  Jump jump;
  try {
    jump = hugoniot.shock(pressure);
  } catch (const InputError& error) {
    section.fail(strengths[0], error.what());
  }

  spec.components[0].density = {jump.density};
  spec.pressure = {pressure};
  spec.shock_speed = jump.mass_flux / ahead.density;
  for (int axis = 0; axis < 3; ++axis) {
    spec.velocity[axis].number += direction[axis] * (pressure - ahead.pressure) / jump.mass_flux;
    *spec.shock_speed += direction[axis] * ahead.velocity[axis];
  }
  spec.pressure_place = section.locate(strengths[0]);
  if (const std::string warning = check_mixture(setup, spec, state_at(setup, spec, {})); !warning.empty())
    section.warn("", warning);
  return spec;
}

}  // namespace abut
