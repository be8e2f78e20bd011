#include "leaf_registers.hpp"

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

PatchView LeafRegisters::Row::shaped(const CellIndex& size, int fields) {
  PatchView view = PatchView::dense(nullptr, size);
  view.pitch = (view.pitch + lanes - 1) / lanes * lanes;
  values_.resize(std::max<std::size_t>(values_.size(), view.pitch * fields + view_padding));
  view.data = values_.data();
  return view;
}

PatchView LeafRegisters::Row::copy_of(const PatchView& box, int fields) {
  const PatchView copy = shaped(box.size, fields);
  copy_cells(box, copy, fields);
  return copy;
}

void LeafRegisters::correct_face(const CoarseFineFace& face, const PatchView& fine, Counters& counters) {
  Patch& patch = *face.patch;
  const Link& link = face.finer_fluxes;
  const int axis = link.window.of_fluxes.axis;
  const int side = 1 - link.window.of_fluxes.side;
  const int slots = EdgeFluxes::slots(fields_);
  const PatchView coarse =
      coarse_row_.copy_of(register_of(patch, axis, side).window(link.target, fine.size), slots).joined();
  if (same_cells(fine.joined(), coarse, slots)) return;

  const Layer layer{&patch, with(link.target, axis, side == 0 ? 0 : patch.size[axis] - 1), fine.size};
  const PatchView old = mesh_.present(patch).window(layer.first, layer.size);
  const PatchView cells = cell_row_.copy_of(old, fields_.count);
  const PatchView row = cells.joined();
  const FluxExchange exchange(fields_, mesh_.grid(), {patch.level, patch.origin + layer.first, axis, side});
  const std::size_t earlier = changed_.size();
  Mask changes = no_lanes();
  for (int first = 0; first < row.size[0]; first += lanes) {
    changes = changes || changed_.emplace_back(exchange.correct(row, coarse, fine.joined(), first));
    if (model_.scheme.mixed_cells != MixedCells::relaxed) continue;
    for_each_lane(changed_.back(), [&](int k) {
      const CellIndex cell = layer.cell(first + k) - layer.first;
      CellValues values = cells.cell(fields_.count, cell);
      if (!relax_correction(model_, old.cell(fields_.count, cell), values)) ++counters[Count::unrelaxed];
      cells.set_cell(fields_.count, cell, values);
    });
  }
  if (!any(changes)) return changed_.resize(earlier);
  copy_cells(cells, mesh_.store().write(patch).window(layer.first, layer.size), fields_.count);
  corrected_.push_back(layer);
}

void LeafRegisters::correct_faces(int level, Counters& counters) {
  Level& own = levels_[level];
  const auto make = [&](const Window& window, const PatchView& out) {
    make_coarse_fluxes(leaves_.at(window.source), window, out);
  };
  mesh_.traffic().halo_bytes += own.exchange.begin(make, mesh_.traffic());
  own.exchange.finish();

  corrected_.clear();
  changed_.clear();
  for (const CoarseFineFace& face : own.faces) {
    const Link& link = face.finer_fluxes;
    const PatchView fine = link.source == nullptr
                               ? own.exchange.received(link.place, link.window.size)
                               : fine_row_.shaped(link.window.size, EdgeFluxes::slots(fields_));
    if (link.source != nullptr) make_coarse_fluxes(*link.source, link.window, fine);
    correct_face(face, fine, counters);
  }
}

template <int Phases>
void LeafRegisters::settle(const Layer& layer, const Mask* changed, std::vector<Layer>& lacking,
                           Counters& counters) {
  const PatchView stored = mesh_.present(*layer.patch).window(layer.first, layer.size);
  const PatchView cells = cell_row_.copy_of(stored, fields_.transported);
  Mask moves = no_lanes();
  for (int first = 0; first < cell_count(layer.size); first += lanes, ++changed) {
    const auto at = [&](int field) { return cells.data + field * cells.pitch + first; };
    PackValues values;
    for (int f = 0; f < fields_.transported; ++f) values[f] = load(at(f));
    const Mask lacks = *changed && may_have_negative_mass(fields_, values);
    for_each_lane(lacks, [&](int k) { lacking.push_back({layer.patch, layer.cell(first + k), one_cell}); });
    const Mask settles = *changed && !lacks;
    counters[Count::fraction_clip] += count(settles && settle_fractions<Phases>(fields_, values));
    for (int f = 0; f < fields_.transported; ++f) {
      moves = moves || (settles && !(values[f] == load(at(f))));
      store_where(settles, at(f), values[f]);
    }
  }
  if (any(moves))
    copy_cells(cells, mesh_.store().write(*layer.patch).window(layer.first, layer.size), fields_.transported);
}

bool LeafRegisters::reflux(int level, DonorReach reach, Counters& counters) {
  if (mesh_.cells(level) == 0 || mesh_.cells(level + 1) == 0) return true;
  // A cell in a corner has all of its corrections before any is put back in range.
  correct_faces(level, counters);
  std::vector<Layer> lacking;
  const Mask* changed = changed_.data();
  for (const Layer& layer : corrected_) {
    with_phases(fields_.phases, [&](auto phases) { settle<phases>(layer, changed, lacking, counters); });
    changed += (cell_count(layer.size) + lanes - 1) / lanes;
  }

  std::vector<CellIndex> places;
  places.reserve(lacking.size());
  for (const Layer& cell : lacking) places.push_back(cell.patch->origin + cell.first);
  std::sort(places.begin(), places.end());
  places.erase(std::unique(places.begin(), places.end()), places.end());
  const bool complete = redistribute(mesh_, fields_, leaves_, level, places, reach, counters);
  for (const Layer& cell : lacking) {
    CellValues values = mesh_.present(*cell.patch).cell(fields_.count, cell.first);
    if (settle_fractions(fields_, values)) ++counters[Count::fraction_clip];
    mesh_.store().write(*cell.patch).set_cell(fields_.transported, cell.first, values);
  }
  return complete;
}

}  // namespace abut
