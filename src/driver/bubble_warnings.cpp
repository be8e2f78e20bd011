#include "bubble_warnings.hpp"

#include <fmt/format.h>

namespace abut {
namespace {

struct GasVolumes {
  double fluid = 0;
  double gas = 0;
  double pressure_sum = 0;  // these two by volume
  double modulus_sum = 0;
  double stiffened_gas = 0;  // weighted by the share of its compression that equal strain denies it
  std::array<double, 2> pressure{-HUGE_VAL, -HUGE_VAL};  // the highest, and the negative of the lowest

  void take_in(const Model& model, const Mesh& mesh, const Patch& patch) {
    const Fields& fields = model.fields;
    const PatchView view = mesh.present(patch);
    for_each_vector(view, [&](const CellIndex& first, Mask live) {
      const double* at = view.at(first);
      if (fields.solid != Fields::absent) live = live && load(at + fields.solid * view.pitch) == Pack(0.0);
      Cells cells;
      Thermo thermo;
      read_and_solve(model, at, view.pitch, live, cells, thermo);
      Pack weight(0.0);
      Pack stiffened(0.0);
      for (int i = 0; i < fields.phases; ++i) {
        const PhaseInput<Pack>& phase = cells.mixture.phases[i];
        const Mask is_gas = model.closure.holds_gas(i, phase.weight, 1.0);
        weight += only_where(is_gas, phase.weight);
        const Pack own_strain = thermo.stiffness(i) / (thermo.modulus * thermo.linearised[i].xi);
        stiffened += only_where(is_gas && own_strain < Pack(1.0), phase.weight * (1.0 - own_strain));
      }
      for_each_lane(thermo.valid, [&](int k) {
        const double volume = mesh.grid().volume(patch.level, patch.origin + first + CellIndex{k, 0, 0});
        fluid += volume;
        gas += volume * lane(weight, k);
        pressure_sum += volume * lane(thermo.pressure, k);
        modulus_sum += volume * lane(thermo.modulus, k);
        stiffened_gas += volume * lane(stiffened, k);
        pressure = {max(pressure[0], lane(thermo.pressure, k)), max(pressure[1], -lane(thermo.pressure, k))};
      });
    });
  }
};

}  // namespace

std::vector<std::string> bubble_warnings(const Model& model, Mesh& mesh) {
  constexpr double largest_bubble = 0.1;  // as a share of the fluid; more gas than that is not confined
  constexpr double share_that_matters = 0.05;
  constexpr double least_pressure_range = 1e-4;  // relative; below it nothing compresses the gas
  // The mean pressure over the mean modulus. Such a shock closes a cavity by a jet, which its gas cannot
  // stop.
  constexpr double strong_shock = 0.05;
  const Closure& closure = model.closure;
  bool has_gas = false;
  for (int i = 0; i < closure.phases(); ++i) has_gas = has_gas || any(closure.holds_gas(i, 1.0, 1.0));
  if (model.scheme.mixed_cells == MixedCells::relaxed || !has_gas || !closure.mixes_gas_and_condensed())
    return {};

  GasVolumes found;
  for (int level = 0; level < mesh.levels(); ++level) {
    for (const Patch& patch : mesh.patches(level)) {
      if (mesh.in_domain(patch)) found.take_in(model, mesh, patch);
    }
  }
  std::array sums{found.fluid, found.gas, found.stiffened_gas, found.pressure_sum, found.modulus_sum};
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, mesh.comm());
  MPI_Allreduce(MPI_IN_PLACE, found.pressure.data(), 2, MPI_DOUBLE, MPI_MAX, mesh.comm());
  const auto [fluid, gas, stiffened, pressure, modulus] = sums;
  if (pressure > strong_shock * modulus) return {};
  const bool is_uniform = found.pressure[0] + found.pressure[1] <= least_pressure_range * found.pressure[0];
  if (is_uniform || gas > largest_bubble * fluid || stiffened <= share_that_matters * gas) return {};
  return {
      fmt::format("equal strain in the mixed cells takes {:.0f}% from the gas's compressibility, "
                  "so a bubble rings too fast and stops collapsing too soon; set scheme.mixed_cells: relaxed",
                  100 * stiffened / gas)};
}

}  // namespace abut
