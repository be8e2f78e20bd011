#include "vorticity.hpp"

namespace abut {
namespace {

constexpr double no_velocity = std::numeric_limits<double>::quiet_NaN();

// Turns the tile's momentum into the velocity, and marks the cells that may not be differenced along `axis`.
PatchView velocity_in(const Fields& fields, const Grid& grid, const Patch& patch, const Tile& tile,
                      int component, int axis) {
  const PatchView velocity = tile.whole().from_field(fields.momentum(component));
  for_each_vector(tile.whole(), [&](const CellIndex& first, Mask inside) {
    const auto field = [&](int which) { return load(&tile.whole()(which, first)); };
    Pack density(0.0);
    for (int i = 0; i < fields.phases; ++i) density += field(Fields::mass[i]);
    Pack value = load(velocity.at(first)) / density;
    if (fields.solid != Fields::absent)
      value = select(field(fields.solid) == Pack(0.0), value, Pack(no_velocity));
    store(velocity.at(first), select(inside, value, load(velocity.at(first))));
  });
  const int ghosts = tile.ghosts()[axis];
  for (int layer = -ghosts; layer < patch.size[axis] + ghosts; ++layer) {
    const int in_domain = patch.origin[axis] + layer - grid.domain_start(patch.level)[axis];
    const bool is_beyond =
        !grid.periodic(axis) && (in_domain < 0 || in_domain >= grid.domain_cells(patch.level)[axis]);
    const bool is_ghost = layer < 0 || layer >= patch.size[axis];
    if (is_beyond || (is_ghost && patch.edges[axis][layer < 0 ? 0 : 1] != Patch::no_edge))
      fill_cells(velocity.window(with({}, axis, ghosts + layer), with(velocity.size, axis, 1)), {no_velocity},
                 1);
  }
  return velocity.window(tile.ghosts(), patch.size);
}

// Per cell width. A difference that takes in a marked cell is not a number, and the next is tried.
Pack difference(const double* at, std::ptrdiff_t step) {
  const auto change = [&](int cells) { return load(at + cells * step) - load(at); };
  Pack found = 0.5 * (load(at + step) - load(at - step));
  const auto is_number = [](Pack value) { return abs(value) < Pack(HUGE_VAL); };
  if (all(is_number(found))) return only_where(is_number(load(at)), found);
  for (const Pack& other : {2.0 * change(1) - 0.5 * change(2), 0.5 * change(-2) - 2.0 * change(-1), change(1),
                            -change(-1), Pack(0.0)})
    found = select(is_number(found), found, other);
  return only_where(is_number(load(at)), found);
}

}  // namespace

void find_vorticity(const Fields& fields, Mesh& mesh, Patch& patch, int axis, const PatchView& out) {
  const Grid& grid = mesh.grid();
  const Tile& tile = mesh.load_with_neighbours(patch);
  const int first = (axis + 1) % 3;
  const int second = (axis + 2) % 3;
  const PatchView along_second = velocity_in(fields, grid, patch, tile, second, first);
  const PatchView along_first = velocity_in(fields, grid, patch, tile, first, second);
  for_each_vector(out, [&](const CellIndex& cell, Mask inside) {
    const Pack curl =
        difference(along_second.at(cell), along_second.stride(first)) / grid.spacing(patch.level, first) -
        difference(along_first.at(cell), along_first.stride(second)) / grid.spacing(patch.level, second);
    store(out.at(cell), select(inside, curl + 0.0, load(out.at(cell))));
  });
}

}  // namespace abut
