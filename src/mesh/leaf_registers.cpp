#include "leaf_registers.hpp"

#include "abut/hydro/prefetch.hpp"
#include "coarse_fine.hpp"
#include "negative_mass.hpp"
#include "redistribution.hpp"

namespace abut {

LeafRegisters::LeafRegisters(Mesh& mesh, const Model& model, const Leaves& leaves)
    : mesh_(mesh), model_(model), fields_(model.fields), leaves_(leaves), levels_(mesh.levels()) {}

void LeafRegisters::connect(int level, std::span<const Assignment> assigned) {
  Level& out = levels_[level];
  out.faces.clear();
  out.exchange.start_over(EdgeFluxes::slots(fields_));

  std::vector<int*> toward_finer;
  std::vector<int*> toward_coarser;
  for (std::size_t k = 0; k < assigned.size(); ++k) {
    Patch& patch = mesh_.patches(level)[k];
    patch.edges = Patch::no_edges;
    for (const Assignment::Neighbour& neighbour : assigned[k].all_neighbours()) {
      const CellIndex direction = neighbour.direction();
      const bool shares_a_face = std::ranges::count(direction, 0) == 2;
      if (neighbour.kin == Assignment::Neighbour::same || !shares_a_face) continue;
      const bool is_finer = neighbour.kin != Assignment::Neighbour::parent;
      const int axis = direction[0] != 0 ? 0 : direction[1] != 0 ? 1 : 2;
      const int side = direction[axis] < 0 ? 0 : 1;
      if (int& edge = patch.edges[axis][side]; edge == Patch::no_edge) {
        edge = 0;  // it is numbered below
        patch.faces_finer[axis][side] = is_finer;
        (is_finer ? toward_finer : toward_coarser).push_back(&edge);
      }
      if (!is_finer) continue;
      const Contact contact = leaves_.contact(assigned[k].leaf, neighbour);
      const Window fluxes{
          contact.neighbour.leaf, level, {}, with(contact.window.size, axis, 1), {axis, 1 - side}};
      out.faces.push_back(
          {&patch, leaves_.link_to(contact.neighbour, fluxes, with(contact.target, axis, 0), out.exchange)});
    }
  }

  const CellIndex& size = leaves_.patch_size();
  const int edge_size = EdgeFluxes::slots(fields_) * size[1] * size[2];
  int next = 0;
  for (int* edge : toward_finer) *edge = std::exchange(next, next + edge_size);
  out.toward_finer = next;
  for (int* edge : toward_coarser) *edge = std::exchange(next, next + edge_size);
  out.registers.resize(next);
  out.pass_fluxes.resize(next);
  if (mesh_.cells(level) > 0 && level + 1 < mesh_.levels() && mesh_.cells(level + 1) > 0)
    out.exchange.connect(mesh_.comm(), mesh_.traffic());
}

void LeafRegisters::begin_step(int level, bool is_first) {
  std::vector<double>& registers = levels_[level].registers;
  std::fill_n(registers.begin(), is_first ? registers.size() : levels_[level].toward_finer, 0.0);
}

void LeafRegisters::accept_pass(int level) {
  Level& own = levels_[level];
  for (std::size_t k = 0; k < own.registers.size(); ++k) own.registers[k] += own.pass_fluxes[k];
}

PatchView LeafRegisters::register_of(const Patch& patch, int axis, int side) {
  return EdgeFluxes::view(&levels_[patch.level].registers[patch.edges[axis][side]], patch.size, axis);
}

void LeafRegisters::make_coarse_fluxes(const Patch& fine, const Window& window, const PatchView& out) {
  const auto [axis, side] = window.of_fluxes;
  coarsen_fluxes(fields_, mesh_.grid(), {fine.level, fine.origin, axis, side}, register_of(fine, axis, side),
                 out);
}

void LeafRegisters::correct_face(const CoarseFineFace& face, const PatchView& fine,
                                 std::vector<CorrectedCell>& corrected, Counters& counters) {
  Patch& patch = *face.patch;
  const Link& link = face.finer_fluxes;
  const int axis = link.window.of_fluxes.axis;
  const int side = 1 - link.window.of_fluxes.side;
  const PatchView coarse = register_of(patch, axis, side).window(link.target, fine.size);
  if (same_cells(fine, coarse, EdgeFluxes::slots(fields_))) return;
  const CellIndex first = with(link.target, axis, side == 0 ? 0 : patch.size[axis] - 1);
  prefetch_cells(mesh_.present(patch).window(first, fine.size), fields_.transported);
  std::optional<PatchView> written;
  for_each_index({}, fine.size, [&](const CellIndex& k) {
    const CellIndex index = patch.origin + first + k;
    const CellValues old = mesh_.present(patch).cell(fields_.count, first + k);
    CellValues cell = with_fine_fluxes(fields_, mesh_.grid(), {patch.level, index, axis, side}, old,
                                       coarse.window(k, one_cell), fine.window(k, one_cell));
    if (cell == old) return;
    if (model_.scheme.mixed_cells == MixedCells::relaxed && !relax_correction(model_, old, cell))
      ++counters[Count::unrelaxed];
    if (!written) written = mesh_.store().write(patch);
    written->set_cell(fields_.count, first + k, cell);
    corrected.push_back({&patch, first + k});
  });
}

std::vector<LeafRegisters::CorrectedCell> LeafRegisters::correct_faces(int level, Counters& counters) {
  Level& own = levels_[level];
  const auto make = [&](const Window& window, const PatchView& out) {
    make_coarse_fluxes(leaves_.at(window.source), window, out);
  };
  mesh_.traffic().halo_bytes += own.exchange.begin(make, mesh_.traffic());
  own.exchange.finish();

  const CellIndex& size = leaves_.patch_size();
  std::vector<double> local(static_cast<std::size_t>(EdgeFluxes::slots(fields_)) * size[1] * size[2]);
  std::vector<CorrectedCell> corrected;
  for (const CoarseFineFace& face : own.faces) {
    const Link& link = face.finer_fluxes;
    const PatchView fine = link.source == nullptr ? own.exchange.received(link.place, link.window.size)
                                                  : PatchView::dense(local.data(), link.window.size);
    if (link.source != nullptr) make_coarse_fluxes(*link.source, link.window, fine);
    correct_face(face, fine, corrected, counters);
  }
  return corrected;
}

bool LeafRegisters::reflux(int level, DonorReach reach, Counters& counters) {
  if (mesh_.cells(level) == 0 || mesh_.cells(level + 1) == 0) return true;
  // A cell in a corner has all of its corrections before any is put back in range.
  const std::vector<CorrectedCell> corrected = correct_faces(level, counters);
  std::vector<CellIndex> lacking;
  for (const auto& [patch, cell] : corrected) {
    if (has_negative_mass(fields_, mesh_.present(*patch).cell(fields_.count, cell)))
      lacking.push_back(patch->origin + cell);
  }
  std::sort(lacking.begin(), lacking.end());
  lacking.erase(std::unique(lacking.begin(), lacking.end()), lacking.end());
  const bool complete = redistribute(mesh_, fields_, leaves_, level, lacking, reach, counters);
  for (const auto& [patch, cell] : corrected) {
    CellValues values = mesh_.present(*patch).cell(fields_.count, cell);
    if (settle_fractions(fields_, values)) ++counters[Count::fraction_clip];
    mesh_.store().write(*patch).set_cell(fields_.transported, cell, values);
  }
  return complete;
}

}  // namespace abut
