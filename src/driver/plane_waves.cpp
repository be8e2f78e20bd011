#include "plane_waves.hpp"

namespace abut {

PlaneWaves::PlaneWaves(const Case& setup, const Fields& fields, const Grid& grid)
    : skips_(setup.time.skip_undisturbed && !checked_build),
      fields_(fields),
      thin_(fields.count, grid.dimensions(), grid.ghost_cells()) {}

bool PlaneWaves::may_hold(const PatchView& cells) const {
  const CellIndex last = cells.size - one_cell;
  bool alike = skips_ && last[1] > 0;
  for_each_index({}, {2, 2, last[2] > 0 ? 2 : 1}, [&](const CellIndex& corner) {
    alike = alike && cells(Fields::momentum_y, corner * last) == 0 &&
            cells(Fields::energy, corner * last) == cells(Fields::energy, {corner[0] * last[0], 0, 0});
  });
  return alike;
}

Tile& PlaneWaves::thinned(Tile& tile, const Pass& pass) {
  const auto is_autonomous = [](const Substep& substep) { return substep.op->is_autonomous(); };
  if (!skips_ || tile.first_order || !is_autonomous(pass.main) ||
      !std::ranges::all_of(pass.sources, is_autonomous))
    return tile;
  CellIndex size = tile.owned().size;
  PatchView cells = tile.whole();
  for (int axis = tile.dimensions() - 1; axis > 0; --axis) {
    if (!is_even_along(axis, cells)) continue;
    size[axis] = 1;
    cells.size[axis] = 1 + 2 * tile.ghosts()[axis];
  }
  if (size == tile.owned().size) return tile;

  thin_.resize(size);
  copy_cells(cells, thin_.whole(), fields_.count);
  // Nothing crosses the faces along a thin axis, so their areas do not matter.
  for (int axis = 0; axis < 3; ++axis) {
    thin_.metrics[axis] = tile.metrics[axis];
    if (size[axis] != tile.owned().size[axis]) thin_.metrics[axis].clear();
  }
  return thin_;
}

bool PlaneWaves::is_even_along(int axis, const PatchView& cells) const {
  // Most tiles fail in a corner.
  const int momentum = fields_.momentum(axis);
  if (cells(momentum, {}) != 0 || cells(momentum, cells.size - one_cell) != 0) return false;
  const PatchView first = cells.window({}, with(cells.size, axis, 1));
  if (!all_cells_equal(first.from_field(momentum), {}, 1)) return false;
  const auto equals_first = [&](int layer) {
    return same_cells(first, cells.window(with({}, axis, layer), first.size), fields_.count);
  };
  for (int layer = cells.size[axis] - 1; layer > 0; --layer) {
    if (!equals_first(layer)) return false;
  }
  return true;
}

}  // namespace abut
