// Berger and Colella's correction: a coarse cell beside a finer level gets the flux that the finer level
// used.
#include "abut/mesh/gather.hpp"
#include "adaptive_mesh.hpp"

namespace abut {

void AdaptiveMesh::begin_step(int level, bool first) {
  std::vector<double>& registers = couplings_[level].registers;
  std::fill_n(registers.begin(), first ? registers.size() : couplings_[level].toward_finer, 0.0);
  if (store_.buffers() < 3) return;
  for (const Patch& patch : levels_[level].patches) copy_cells(present(patch), view(patch, 2), fields_.count);
}

void AdaptiveMesh::accept_fluxes(int level) {
  std::vector<double>& registers = couplings_[level].registers;
  const std::vector<double>& fluxes = levels_[level].edge_fluxes;
  for (std::size_t k = 0; k < registers.size(); ++k) registers[k] += fluxes[k];
}

// The mean over the two fine faces in each coarse one, by area.
void AdaptiveMesh::make_coarse_fluxes(const Patch& fine, const Window& window, const PatchView& out) const {
  const auto [axis, side] = window.start;
  const double* edge = couplings_[fine.level].registers.data() + fine.edges[axis][side];
  const int length = size_[1];
  for (int k = 0; k < out.nx; ++k) {
    const double lower = grid_.radius(fine.level, fine.origin[1] + 2 * k + 0.5);
    const double upper = grid_.radius(fine.level, fine.origin[1] + 2 * k + 1.5);
    const double weight = axis == 0 ? upper / (lower + upper) : 0.5;
    for (int slot = 0; slot < EdgeFluxes::slots(fields_); ++slot) {
      const double* pair = edge + std::ptrdiff_t{slot} * length + std::ptrdiff_t{2} * k;
      out(slot, k, 0) = length == 1 ? pair[0] : pair[0] + weight * (pair[1] - pair[0]);
    }
  }
}

void AdaptiveMesh::correct_face(const CoarseFineFace& face, const PatchView& fine) {
  Patch& patch = *face.patch;
  const int axis = face.link.window.start[0];
  const int side = 1 - face.link.window.start[1];
  const PatchView coarse =
      PatchView::dense(couplings_[patch.level].registers.data() + patch.edges[axis][side], size_[1], 1)
          .window(face.link.target[0], 0, fine.nx, 1);
  const PatchView cells = present(patch);
  const int depth = side == 0 ? 0 : patch.size[axis] - 1;
  const double per_length = (side == 0 ? 1 : -1) / grid_.spacing(patch.level, axis);
  const double row = patch.origin[1] + depth;
  const double per_volume =
      axis == 0 ? per_length
                : per_length * grid_.radius(patch.level, row + side) / grid_.radius(patch.level, row + 0.5);

  for (int k = 0; k < fine.nx; ++k) {
    const int i = axis == 0 ? depth : face.link.target[0] + k;
    const int j = axis == 0 ? face.link.target[0] + k : depth;
    const auto gain = [&](int slot) { return fine(slot, k, 0) - coarse(slot, k, 0); };
    const CellValues old = cells.cell(fields_.count, i, j);
    if (fields_.solid != Fields::absent && old[fields_.solid] != 0) continue;
    CellValues cell = old;
    for (int f = 0; f < fields_.transported; ++f) cell[f] += per_volume * gain(f);
    cell[Fields::momentum[axis]] += per_length * gain(EdgeFluxes::pressure_slot(fields_));
    if (fields_.phases == 2) {
      // What enters displaces as much of the cell's own volume.
      const double z = old[Fields::fraction];
      cell[Fields::fraction] =
          z + per_volume * (gain(Fields::fraction) - z * gain(EdgeFluxes::velocity_slot(fields_)));
    }
    if (cell == old) continue;
    write(patch).set_cell(fields_.count, i, j, cell);
    corrected_.push_back({patch.origin[0] + i, patch.origin[1] + j});
  }
}

void AdaptiveMesh::correct_fluxes(int level, Counters& counters) {
  if (cells(level) == 0 || cells(level + 1) == 0) return;
  Couplings& couplings = couplings_[level];
  const auto make = [&](const Window& window, const PatchView& out) {
    make_coarse_fluxes(*owned_.at(window.source), window, out);
  };
  traffic_.halo_bytes += couplings.finer_fluxes.run(make, traffic_);
  std::vector<double> local(static_cast<std::size_t>(EdgeFluxes::slots(fields_)) * size_[1]);
  for (const CoarseFineFace& face : couplings.coarse_fine_faces) {
    const Link& link = face.link;
    if (link.source == nullptr) {
      correct_face(face, couplings.finer_fluxes.received(link.place, link.window.size));
      continue;
    }
    const PatchView fine = PatchView::dense(local.data(), link.window.size[0], 1);
    make_coarse_fluxes(*link.source, link.window, fine);
    correct_face(face, fine);
  }

  // Only now has a corner cell had both of its corrections.
  std::sort(corrected_.begin(), corrected_.end());
  corrected_.erase(std::unique(corrected_.begin(), corrected_.end()), corrected_.end());
  if (fields_.phases == 2) repay_overdrafts(level, counters);
  for (const CellIndex& index : corrected_) {
    Patch& patch = *patch_of(level, index);
    double* cell = write(patch).at(index[0] - patch.origin[0], index[1] - patch.origin[1]);
    bool clipped = false;
    const auto bound = [&](int f, double bounded, double scale) {
      clipped = clipped || std::abs(cell[f * pitch_] - bounded) > fraction_round_off * scale;
      cell[f * pitch_] = bounded;
    };
    if (fields_.phases == 2)
      bound(Fields::fraction, fields_.trace.settle(cell[Fields::fraction * pitch_]), 1);
    for (int k = 0; k < 2 * fields_.phases; ++k) {
      const int f = fields_.carried[k];
      const double mass = cell[Fields::mass[k / 2] * pitch_];
      if (f != Fields::absent) bound(f, clamp(cell[f * pitch_], 0, mass), mass);
    }
    if (clipped) ++counters[Count::fraction_clip];
  }
  corrected_.clear();
}

Patch* AdaptiveMesh::patch_of(int level, CellIndex cell) const {
  const auto found = owned_.find({level, cell[0] / size_[0], cell[1] / size_[1]});
  return found == owned_.end() ? nullptr : found->second;
}

PlacedCell AdaptiveMesh::read_cell(const Patch& patch, CellIndex cell) const {
  return {patch.level, cell, grid_.volume(patch.level, cell[1]),
          present(patch).cell(fields_.count, cell[0] - patch.origin[0], cell[1] - patch.origin[1])};
}

std::vector<std::pair<int, CellIndex>> AdaptiveMesh::places_around(int level, CellIndex cell,
                                                                   int reach) const {
  std::vector<std::pair<int, CellIndex>> places;
  const int up = grid_.dimensions() - 1;
  for (const int finer : {0, 1}) {
    for (int j = (cell[1] - up * reach) << finer; j < (cell[1] + up * reach + 1) << (up * finer); ++j) {
      for (int i = (cell[0] - reach) << finer; i < (cell[0] + reach + 1) << finer; ++i) {
        const int of = level + finer;
        places.push_back({of, {grid_.image(of, 0, i), grid_.image(of, 1, j)}});
      }
    }
  }
  return places;
}

void AdaptiveMesh::repay_from(Neighbourhood& cells, int level, CellIndex cell, int reach) const {
  std::vector<PlacedCell*> neighbours;
  for (const auto& place : places_around(level, cell, reach)) {
    if (const auto found = cells.find(place); found != cells.end()) neighbours.push_back(&found->second);
  }
  repay_overdraft(fields_, cells.at({level, cell}), neighbours);
}

void AdaptiveMesh::write_back(const Neighbourhood& cells) {
  for (const auto& [place, cell] : cells) {
    Patch* patch = patch_of(cell.level, cell.index);
    if (patch == nullptr || read_cell(*patch, cell.index).values == cell.values) continue;
    write(*patch).set_cell(fields_.count, cell.index[0] - patch->origin[0], cell.index[1] - patch->origin[1],
                           cell.values);
  }
}

// First from within the cell's own patch, which needs no message. For the few cells that this does not mend,
// every rank gets all the neighbours and does the same sums. Neither depends on who holds which patch.
void AdaptiveMesh::repay_overdrafts(int level, Counters& counters) {
  const auto is_overdrawn = [&](CellIndex cell) {
    return overdrawn(fields_, read_cell(*patch_of(level, cell), cell).values);
  };
  std::vector<CellIndex> left_over;
  for (const CellIndex& cell : corrected_) {
    if (!is_overdrawn(cell)) continue;
    ++counters[Count::level_mixing];
    const Patch* own = patch_of(level, cell);
    Neighbourhood near;
    for (const auto& [of, index] : places_around(level, cell, 1)) {
      if (patch_of(of, index) == own) near[{of, index}] = read_cell(*own, index);
    }
    repay_from(near, level, cell, 1);
    write_back(near);
    if (is_overdrawn(cell)) left_over.push_back(cell);
  }

  constexpr int reach = 2;
  left_over = gather_everywhere(comm_, left_over, traffic_);
  if (left_over.empty()) return;
  std::sort(left_over.begin(), left_over.end());
  std::vector<PlacedCell> mine;
  for (const CellIndex& cell : left_over) {
    for (const auto& [of, index] : places_around(level, cell, reach)) {
      if (const Patch* patch = patch_of(of, index)) mine.push_back(read_cell(*patch, index));
    }
  }
  Neighbourhood near;
  for (const PlacedCell& cell : gather_everywhere(comm_, mine, traffic_))
    near[{cell.level, cell.index}] = cell;
  for (const CellIndex& cell : left_over) repay_from(near, level, cell, reach);
  write_back(near);
}

}  // namespace abut
