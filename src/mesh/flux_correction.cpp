// The flux correction over a whole level: the registers, their exchange, and the cells that it overdraws.
#include "abut/mesh/gather.hpp"
#include "adaptive_mesh.hpp"
#include "coarse_fine.hpp"

namespace abut {

void AdaptiveMesh::begin_step(int level, bool first) {
  std::vector<double>& registers = couplings_[level].registers;
  std::fill_n(registers.begin(), first ? registers.size() : couplings_[level].toward_finer, 0.0);
  if (buffers_ < 3) return;
  for (const Patch& patch : levels_[level].patches) copy_cells(present(patch), view(patch, 2), fields_.count);
}

void AdaptiveMesh::accept_fluxes(int level) {
  std::vector<double>& registers = couplings_[level].registers;
  const std::vector<double>& fluxes = levels_[level].edge_fluxes;
  for (std::size_t k = 0; k < registers.size(); ++k) registers[k] += fluxes[k];
}

void AdaptiveMesh::make_coarse_fluxes(const Patch& fine, const Window& window, const PatchView& out) {
  const int axis = window.start[0];
  const int side = window.start[1];
  double* edge = couplings_[fine.level].registers.data() + fine.edges[axis][side];
  coarsen_fluxes(fields_, grid_, {fine.level, fine.origin, axis, side}, EdgeFluxes::view(edge, size_, axis),
                 out);
}

void AdaptiveMesh::correct_face(const CoarseFineFace& face, const PatchView& fine, Counters& counters) {
  Patch& patch = *face.patch;
  const int axis = face.link.window.start[0];
  const int side = 1 - face.link.window.start[1];
  const PatchView coarse =
      EdgeFluxes::view(couplings_[patch.level].registers.data() + patch.edges[axis][side], size_, axis)
          .window(face.link.target, fine.size);
  const CellIndex first = with(face.link.target, axis, side == 0 ? 0 : size_[axis] - 1);
  std::optional<PatchView> written;
  for_each_index({}, fine.size, [&](const CellIndex& k) {
    const CellValues old = present(patch).cell(fields_.count, first + k);
    CellValues cell = with_fine_fluxes(fields_, grid_, {patch.level, patch.origin + first + k, axis, side},
                                       old, coarse.window(k, one_cell), fine.window(k, one_cell));
    if (cell == old) return;
    if (model_.scheme.mixed_cells == MixedCells::relaxed && !relax_correction(model_, old, cell))
      ++counters[Count::unrelaxed];
    if (!written) written = write(patch);
    written->set_cell(fields_.count, first + k, cell);
    corrected_.push_back(patch.origin + first + k);
  });
}

bool AdaptiveMesh::correct_fluxes(int level, bool thorough, Counters& counters) {
  if (cells(level) == 0 || cells(level + 1) == 0) return true;
  Couplings& couplings = couplings_[level];
  const auto make = [&](const Window& window, const PatchView& out) {
    make_coarse_fluxes(*owned_.at(window.source), window, out);
  };
  traffic_.halo_bytes += couplings.finer_fluxes.begin(make, traffic_);
  couplings.finer_fluxes.finish();
  std::vector<double> local(static_cast<std::size_t>(EdgeFluxes::slots(fields_)) * size_[1] * size_[2]);
  for (const CoarseFineFace& face : couplings.coarse_fine_faces) {
    const Link& link = face.link;
    if (link.source == nullptr) {
      correct_face(face, couplings.finer_fluxes.received(link.place, link.window.size), counters);
      continue;
    }
    const PatchView fine = PatchView::dense(local.data(), link.window.size);
    make_coarse_fluxes(*link.source, link.window, fine);
    correct_face(face, fine, counters);
  }

  // Only now has a corner cell had all of its corrections.
  std::sort(corrected_.begin(), corrected_.end());
  corrected_.erase(std::unique(corrected_.begin(), corrected_.end()), corrected_.end());
  const std::vector<CellIndex> left_over =
      fields_.phases > 1 ? repay_within_patches(level, counters) : std::vector<CellIndex>();
  if (fields_.phases > 1 && thorough) repay_across_patches(level, left_over);
  for (const CellIndex& index : corrected_) {
    Patch& patch = *patch_of(level, index);
    const CellValues old = present(patch).cell(fields_.count, index - patch.origin);
    CellValues cell = old;
    if (settle_fractions(fields_, cell)) ++counters[Count::fraction_clip];
    if (cell != old) write(patch).set_cell(fields_.count, index - patch.origin, cell);
  }
  corrected_.clear();
  return thorough || left_over.empty();
}

Patch* AdaptiveMesh::patch_of(int level, CellIndex cell) const {
  const auto found = owned_.find({level, cell / size_});
  return found == owned_.end() ? nullptr : found->second;
}

PlacedCell AdaptiveMesh::read_cell(const Patch& patch, CellIndex cell) const {
  return {patch.level, cell, grid_.volume(patch.level, cell),
          present(patch).cell(fields_.count, cell - patch.origin)};
}

std::vector<std::pair<int, CellIndex>> AdaptiveMesh::places_around(int level, CellIndex cell,
                                                                   int reach) const {
  std::vector<std::pair<int, CellIndex>> places;
  const CellIndex margin = along_axes(grid_.dimensions(), reach, 0);
  for (const int of : {level, level + 1}) {
    const CellIndex parts = along_axes(grid_.dimensions(), of - level + 1, 1);
    for_each_index((cell - margin) * parts, (margin + margin + one_cell) * parts,
                   [&](const CellIndex& index) { places.emplace_back(of, grid_.image(of, index)); });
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
    write(*patch).set_cell(fields_.count, cell.index - patch->origin, cell.values);
  }
}

std::vector<CellIndex> AdaptiveMesh::repay_within_patches(int level, Counters& counters) {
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
  return left_over;
}

// Every rank gets all the neighbours and does the same sums, so nothing depends on who holds which patch.
void AdaptiveMesh::repay_across_patches(int level, std::vector<CellIndex> left_over) {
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
