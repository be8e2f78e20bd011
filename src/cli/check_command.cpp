// All that follows the resolved case is printed as comments, so the output is itself a case file.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numeric>

#include "abut/cli/commands.hpp"
#include "abut/closure/equilibrium.hpp"
#include "abut/driver/case_warnings.hpp"
#include "abut/driver/run.hpp"
#include "abut/input/states.hpp"
#include "abut/mesh/region_totals.hpp"
#include "memory.hpp"

namespace abut {
namespace {

void print_state(const std::string& label, const Case& setup, int index, const FlowState& state) {
  const Material& material = setup.materials[index];
  const Equilibrium full = equilibrium(material, state.density, state.reactant_fraction, state.pressure);
  fmt::print("# {}: {}\n", label, material.name());
  fmt::print(
      "#   density {:.7g} kg/m^3, velocity [{:.7g}] m/s, pressure {:.7g} Pa, reactant_fraction {:.7g}\n",
      state.density, fmt::join(state.velocity.begin(), state.velocity.begin() + setup.mesh.dimensions, ", "),
      state.pressure, state.reactant_fraction);
  fmt::print("#   temperature {:.6g} K, sound_speed {:.6g} m/s, internal_energy {:.7g} J/kg\n",
             full.temperature, std::sqrt(full.bulk_modulus / state.density), full.energy);
  if (material.has_own_products() && state.reactant_fraction > 0 && state.reactant_fraction < 1) {
    fmt::print("#   reactant_density {:.7g} kg/m^3, product_density {:.7g} kg/m^3\n", full.reactant_density,
               full.product_density);
  }
}

void print_spec(const std::string& label, const Case& setup, const StateSpec& spec) {
  if (const auto& profile = spec.profile) {
    for (const std::size_t row : {std::size_t{0}, profile->x.size() - 1}) {
      print_state(
          fmt::format("{}, row {} of {}, x = {:.7g} m", label, row + 1, profile->x.size(), profile->x[row]),
          setup, spec.components[0].material, profile->states[row]);
    }
    return;
  }
  const auto print_parts = [&](const std::string& which, const MixedState& state) {
    for (const Component& part : spec.components) {
      const double fraction = state.fraction[part.material];
      if (fraction == 0) continue;
      print_state(spec.components.size() == 1 ? which : fmt::format("{}, fraction {:.7g}", which, fraction),
                  setup, part.material, state.of(part.material));
    }
  };
  if (spec.shock_speed)
    fmt::print("# {}: behind a shock that runs at {:.7g} m/s\n", label, *spec.shock_speed);
  if (!spec.varies()) return print_parts(label, state_at(setup, spec, {}));
  if (spec.samples.empty()) return fmt::print("# {}: formulas\n", label);
  const auto order = [](const MixedState& state) {
    return std::tie(state.pressure, state.density, state.fraction, state.velocity);
  };
  const auto [least, most] = std::ranges::minmax_element(spec.samples, {}, order);
  const std::string when = spec.varies_in_time ? " at t = 0" : "";
  if (*least == *most) return print_parts(fmt::format("{}, a sample{}", label, when), *least);
  print_parts(fmt::format("{}, the lowest of {} samples{}", label, spec.samples.size(), when), *least);
  print_parts(fmt::format("{}, the highest of {} samples{}", label, spec.samples.size(), when), *most);
}

void print_amounts(const Amounts& amounts, const MeshTotals& totals, const MeshSpec& mesh) {
  // A planar mesh, or a cylindrical one, is endless along the axes that it lacks.
  int endless = mesh.geometry == Geometry::planar ? 3 - mesh.dimensions : 0;
  if (mesh.geometry == Geometry::cylindrical) endless = 1;
  fmt::print("#   {0}volume {1:.12g} m^3{4}, mass {2:.12g} kg{4}, energy {3:.12g} J{4}\n",
             totals.exact ? "" : "about: ", amounts.volume,
             std::reduce(amounts.mass.begin(), amounts.mass.end()), amounts.energy,
             std::array{"", "/m", "/m^2"}.at(endless));
}

void print_states(const Case& setup, const MeshTotals& totals) {
  Amounts fluid;
  for (std::size_t i = 0; i < setup.regions.size(); ++i) {
    const Region& region = setup.regions[i];
    const std::string label = fmt::format("regions[{}]", i);
    if (region.solid) {
      fmt::print("# {}: solid\n", label);
    } else {
      print_spec(label, setup, region.state);
      fluid.add(totals.regions[i]);
    }
    print_amounts(totals.regions[i], totals, setup.mesh);
  }
  std::vector<std::string> masses;
  for (std::size_t i = 0; i < setup.materials.size(); ++i)
    masses.push_back(fmt::format("mass_{} {:.12g}", setup.materials[i].name(), fluid.mass[i]));
  fmt::print("# all but the solids: {}\n", fmt::join(masses, ", "));
  print_amounts(fluid, totals, setup.mesh);
  for (int axis = 0; axis < setup.mesh.dimensions; ++axis) {
    for (int side = 0; side < 2; ++side) {
      const Boundary& boundary = setup.boundaries[axis][side];
      if (boundary.kind == BoundaryKind::inflow)
        print_spec(fmt::format("inflow at {}_{}", "xyz"[axis], side == 0 ? "lower" : "upper"), setup,
                   boundary.inflow);
    }
  }
}

void print_size(const Case& setup) {
  const MeshSpec& mesh = setup.mesh;
  const auto print_level = [&](std::string_view label, int level) {
    const double cells = std::ldexp(base_cells(mesh), level * mesh.dimensions);
    std::vector<double> widths(mesh.dimensions);
    for (int axis = 0; axis < mesh.dimensions; ++axis) widths[axis] = std::ldexp(mesh.spacing(axis), -level);
    fmt::print("# {}: {:.0f} cells of {:.6g} m; memory about {}\n", label, cells, fmt::join(widths, " by "),
               format_bytes(cells * bytes_per_cell(setup)));
  };
  print_level(setup.amr.levels > 0 ? "base mesh" : "mesh", 0);
  if (setup.amr.levels > 0) print_level("if refined everywhere", setup.amr.levels);
  if (const double bytes = bytes_on_every_rank(setup); bytes >= 1 << 20)
    fmt::print("# and on every rank, however many: {}\n", format_bytes(bytes));
  fmt::print("# snapshots: {}\n", setup.output.times.size() + 2);
}

}  // namespace

int check_command(Invocation& call) {
  call.option("restart");  // so that a run's command line can be checked as it stands
  const Case setup = call.load_case();
  for (const std::string& problem : {memory_problem(setup), index_problem(setup)}) {
    if (!problem.empty()) warn(problem);
  }
  for (const std::string& warning : limit_warnings(setup)) warn(warning);
  const MeshTotals totals = region_totals(setup);  // on every rank, since it may find a mistake
  if (!Invocation::is_root()) return exit_finished;
  fmt::print("{}\n", setup.resolved_yaml);
  print_states(setup, totals);
  print_size(setup);
  return exit_finished;
}

}  // namespace abut
