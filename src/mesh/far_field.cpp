#include "abut/mesh/far_field.hpp"

#include "side_waves.hpp"

namespace abut {

FarField::FarField(const Case& setup, const Fields& fields, const Painter& painter)
    : fields_(fields), painter_(painter), grid_(setup) {
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    for (int side = 0; side < 2; ++side) {
      holds_[axis][side] =
          grid_.boundary(axis, side) == BoundaryKind::non_reflecting && !wave_runs_along(setup, axis, side);
    }
  }
}

// A formula may fail at a cell of a level that the run did not start with. The panel is then empty.
FarField::Panel FarField::paint(int level, const CellIndex& first, const CellIndex& size) const {
  std::vector<double> storage(cell_count(size) * fields_.count + view_padding);
  const PatchView cells = PatchView::dense(storage.data(), size);
  if (painter_.paint(level, first, cells)) return {};
  const bool uniform = all_cells_equal(cells, cells.cell(fields_.count), fields_.count);
  Panel panel;
  for_each_index({}, uniform ? one_cell : size, [&](const CellIndex& cell) {
    for (int field = 0; field < fields_.count; ++field) panel.push_back(cells(field, cell));
  });
  return panel;
}

template <class Visitor>
void FarField::for_each_held(const CellBox& ghosts, int axis, int side, const Visitor& visit) const {
  constexpr int panel_width = 16;
  const int level = ghosts.level;
  const CellIndex corner = grid_.domain_start(level);
  const CellIndex count = grid_.domain_cells(level);
  const Panel* panel = nullptr;
  CellIndex first{};
  PatchView layout;
  for_each_index({}, ghosts.size, [&](const CellIndex& ghost) {
    const CellIndex cell =
        with(grid_.nearest_in_domain(level, grid_.image(level, ghosts.origin + ghost)) - corner, axis,
             side == 0 ? 0 : count[axis] - 1);
    CellIndex start = cell;
    for (int along = 0; along < 3; ++along) start[along] -= along == axis ? 0 : cell[along] % panel_width;
    if (panel == nullptr || start != first) {
      first = start;
      CellIndex size = one_cell;
      for (int along = 0; along < 3; ++along)
        size[along] = along == axis ? 1 : std::min(panel_width, count[along] - first[along]);
      const auto [place, is_new] = panels_[axis].try_emplace({level, first});
      if (is_new) place->second = paint(level, first, size);
      panel = &place->second;
      layout = PatchView::dense(nullptr, size);
    }
    if (panel->empty()) return;
    const auto [i, j, k] = std::ssize(*panel) == fields_.count ? CellIndex() : cell - first;
    const double* values = panel->data() + (k * layout.plane + j * layout.row + i) * fields_.count;
    if (fields_.solid == Fields::absent || values[fields_.solid] == 0) visit(ghost, values);
  });
}

void FarField::fill(int level, int axis, int side, const CellIndex& first, const PatchView& ghosts) const {
  for_each_held({level, first, ghosts.size}, axis, side, [&](const CellIndex& cell, const double* values) {
    if (fields_.solid != Fields::absent && ghosts(fields_.solid, cell) != 0) return;
    for (int field = 0; field < fields_.count; ++field) ghosts(field, cell) = values[field];
  });
}

bool FarField::equals(const CellBox& box, int axis, int side, const CellValues& values) const {
  const CellIndex ghosts = along_axes(grid_.dimensions(), grid_.ghost_cells(), 0);
  const CellBox layer{box.level, box.origin - ghosts, with(box.size + ghosts + ghosts, axis, 1)};
  bool equal = true;
  for_each_held(layer, axis, side, [&](const CellIndex& /*cell*/, const double* held) {
    equal = equal && std::equal(held, held + fields_.count, values.begin());
  });
  return equal;
}

}  // namespace abut
