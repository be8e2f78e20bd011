#include "coarse_fine.hpp"

#include "abut/closure/common_pressure.hpp"
#include "abut/closure/relaxation.hpp"
#include "negative_mass.hpp"

namespace abut {

void coarsen_fluxes(const Fields& fields, const Grid& grid, const CellSide& patch, const PatchView& fine,
                    const PatchView& out) {
  const CellIndex parts = with(along_axes(grid.dimensions(), 2, 1), patch.axis, 1);
  const int first_axis = patch.axis == 0 ? 1 : 0;
  const int second_axis = patch.axis == 2 ? 1 : 2;
  const std::ptrdiff_t first_step = (parts[first_axis] - 1) * fine.stride(first_axis);
  for_each_index({}, out.size, [&](const CellIndex& face) {
    const CellIndex first = face * parts;
    const double weight =
        grid.upper_share(patch.level, first_axis, patch.cell[first_axis] + first[first_axis]);
    const auto of_pair = [&](const double* at) { return at[0] + weight * (at[first_step] - at[0]); };
    for (int slot = 0; slot < EdgeFluxes::slots(fields); ++slot) {
      const double* at = &fine(slot, first);
      out(slot, face) = parts[second_axis] == 1
                            ? of_pair(at)
                            : 0.5 * (of_pair(at) + of_pair(at + fine.stride(second_axis)));
    }
  });
}

CellValues with_fine_fluxes(const Fields& fields, const Grid& grid, const CellSide& face,
                            const CellValues& old, const PatchView& coarse, const PatchView& fine) {
  if (fields.solid != Fields::absent && old[fields.solid] != 0) return old;
  const auto [level, index, axis, side] = face;
  const double per_length =
      (side == 0 ? 1 : -1) / (grid.spacing(level, axis) * grid.stretch(level, axis, index[axis]));
  const double per_volume = per_length * grid.face_weight(level, axis, index[axis], side) /
                            grid.cell_weight(level, axis, index[axis]);
  const auto gain = [&](int slot) { return fine(slot, {}) - coarse(slot, {}); };

  CellValues cell = old;
  for (int f = 0; f < fields.transported; ++f) cell[f] += per_volume * gain(f);
  cell[fields.momentum(axis)] += per_length * gain(EdgeFluxes::pressure_slot(fields));
  // What enters displaces as much of the cell's own volume.
  for (int i = 0; i < fields.stored_fractions(); ++i) {
    const int z = Fields::fraction[i];
    cell[z] = old[z] + per_volume * (gain(z) - old[z] * gain(EdgeFluxes::velocity_slot(fields)));
  }
  return cell;
}

bool relax_correction(const Model& model, const CellValues& old, CellValues& corrected) {
  const auto takes_part = [](double weight) { return weight > least_relaxed_weight; };
  if (std::ranges::count_if(weights_in(model.fields, corrected), takes_part) < 2 ||
      has_negative_mass(model.fields, corrected))
    return true;
  const PhaseAmount main = std::ranges::max(phase_amounts(model, old), {}, &PhaseAmount::weight);
  return main.weight == 0 || relax_from(model, corrected, main.pressure);
}

}  // namespace abut
