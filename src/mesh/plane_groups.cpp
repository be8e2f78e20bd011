// Finds the groups that hold a plane wave, and loads one row of such a group for all.
#include "abut/mesh/mesh.hpp"

namespace abut {

std::vector<PatchGroup> Mesh::group(std::span<Patch* const> patches, PlaneWaves planes) const {
  std::array<std::vector<Patch*>, EvenAxes::combinations> alike;
  std::array<EvenAxes, EvenAxes::combinations> kinds;
  for (Patch* patch : patches) {
    EvenAxes even = planes == PlaneWaves::apart ? store_.even_axes(*patch) : EvenAxes();
    if (even.any()) even = even & sides_.even_axes(*patch);
    if (even.any()) even = even_around(*patch, even);
    alike[even.number()].push_back(patch);
    kinds[even.number()] = even;
  }
  std::vector<PatchGroup> groups;
  for (int kind = EvenAxes::combinations - 1; kind >= 0; --kind) {
    for (PatchGroup& found : group_patches(alike[kind], largest_tile())) {
      found.even = kinds[kind];
      groups.push_back(std::move(found));
    }
  }
  return groups;
}

bool Mesh::load_thin(const PatchGroup& group, const GhostTime& time, Tile& tile) const {
  const EvenAxes even = group.even;
  if (!even.any()) return false;
  pieces_.clear();
  for (const Patch* patch : group.members)
    pieces_.push_back({even.thin(present(*patch)), patch->origin - group.origin});
  find_ghost_pieces(group, time, pieces_);

  // The pieces that start in the group's first layer make the thin one, and all must agree with that.
  const CellBox box{group.level, group.origin, even.with(group.size, 1)};
  tile.resize(box.size);
  const auto place_of = [&](const Piece& piece) {
    return tile.owned().window(even.with(piece.target, 0), even.with(piece.cells.size, 1));
  };
  const auto is_first = [&](const Piece& piece) { return even.with(piece.target, 0) == piece.target; };
  for (const Piece& piece : pieces_) {
    if (is_first(piece)) copy_cells(piece.cells, place_of(piece), fields_.count);
  }
  for (const Piece& piece : pieces_) {
    const PatchView thin = place_of(piece);
    if (is_first(piece) && thin.size == piece.cells.size) continue;
    if (!same_cells(piece.cells, repeated(thin, piece.cells.size), fields_.count)) return false;
  }

  const PatchView& whole = tile.whole();
  const PatchView layer = whole.window(tile.ghosts() - even.with(tile.ghosts(), 0), even.with(whole.size, 1));
  copy_cells(repeated(layer, whole.size), whole, fields_.count);
  sides_.fill_ghosts(box, *group.members.front(), tile);
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    // Nothing crosses the faces along an even axis, so their areas do not matter.
    tile.metrics[axis].clear();
    if (!even.has(axis)) {
      set_metric(box, axis, tile);
    } else if (!all_cells_equal(layer.from_field(fields_.momentum(axis)), {}, 1)) {
      return false;
    }
  }
  return true;
}

}  // namespace abut
