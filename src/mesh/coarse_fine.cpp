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
  const std::ptrdiff_t second_step = (parts[second_axis] - 1) * fine.stride(second_axis);
  const int slots = EdgeFluxes::slots(fields);
  const std::ptrdiff_t pitch = fine.pitch;
  const std::ptrdiff_t out_pitch = out.pitch;
  for_each_index({}, out.size, [&](const CellIndex& face) {
    const CellIndex first = face * parts;
    const double weight =
        grid.upper_share(patch.level, first_axis, patch.cell[first_axis] + first[first_axis]);
    const auto of_pair = [&](const double* at) { return at[0] + weight * (at[first_step] - at[0]); };
    const double* at = fine.at(first);
    double* mean = out.at(face);
    for (int slot = 0; slot < slots; ++slot, at += pitch, mean += out_pitch)
      *mean = second_step == 0 ? of_pair(at) : 0.5 * (of_pair(at) + of_pair(at + second_step));
  });
}

FluxExchange::FluxExchange(const Fields& fields, const Grid& grid, const CellSide& face)
    : fields_(fields), axis_(face.axis) {
  const int index = face.cell[axis_];
  per_length_ =
      (face.side == 0 ? 1 : -1) / (grid.spacing(face.level, axis_) * grid.stretch(face.level, axis_, index));
  per_volume_ = per_length_ * grid.face_weight(face.level, axis_, index, face.side) /
                grid.cell_weight(face.level, axis_, index);
}

Mask FluxExchange::correct(const PatchView& cells, const PatchView& coarse, const PatchView& fine,
                           int first) const {
  const auto of = [first](const PatchView& row, int slot) { return row.data + slot * row.pitch + first; };
  const auto old = [&](int field) { return load(of(cells, field)); };
  const auto gain = [&](int slot) { return load(of(fine, slot)) - load(of(coarse, slot)); };

  PackValues cell;
  for (int f = 0; f < fields_.transported; ++f) cell[f] = old(f) + per_volume_ * gain(f);
  cell[fields_.momentum(axis_)] += per_length_ * gain(EdgeFluxes::pressure_slot(fields_));
  // What enters displaces as much of the cell's own volume.
  for (int i = 0; i < fields_.stored_fractions(); ++i) {
    const int z = Fields::fraction[i];
    cell[z] = old(z) + per_volume_ * (gain(z) - old(z) * gain(EdgeFluxes::velocity_slot(fields_)));
  }

  Mask changed = no_lanes();
  for (int f = 0; f < fields_.transported; ++f) changed = changed || !(cell[f] == old(f));
  changed = changed && lane_numbers() < Pack(cells.size[0] - first);
  if (fields_.solid != Fields::absent) changed = changed && old(fields_.solid) == Pack(0.0);
  for (int f = 0; f < fields_.transported; ++f) store_where(changed, of(cells, f), cell[f]);
  return changed;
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
