#include "abut/mesh/mesh.hpp"

#include "adaptive_mesh.hpp"
#include "uniform_mesh.hpp"

namespace abut {

namespace {

// Most patches that are not constant show it here.
bool corners_alike(const PatchView& view) {
  bool alike = true;
  for_each_index({}, {2, 2, 2}, [&](const CellIndex& corner) {
    alike = alike && view(Fields::energy, corner * (view.size - one_cell)) == view(Fields::energy, {});
  });
  return alike;
}

}  // namespace

Mesh::Mesh(const Case& setup, const Model& model, MPI_Comm comm)
    : comm_(comm),
      model_(model),
      fields_(model.fields),
      grid_(setup),
      painter_(setup, model),
      inflows_(setup, painter_),
      far_field_(setup, model.fields, painter_),
      levels_(setup.amr.levels + 1) {}

// A layer carries on the cells of the domain's side.
std::optional<Fault> Mesh::paint(Patch& patch) {
  const CellIndex first = grid_.nearest_in_domain(patch.level, patch.origin);
  const CellIndex size =
      grid_.nearest_in_domain(patch.level, patch.origin + patch.size - one_cell) - first + one_cell;
  const PatchView cells = write(patch);
  std::optional<Fault> fault =
      painter_.paint(patch.level, first - grid_.domain_start(patch.level), cells.window({}, size));
  if (size == patch.size) return fault;
  for_each_index({}, patch.size, [&](const CellIndex& cell) {
    cells.set_cell(
        fields_.count, cell,
        cells.cell(fields_.count, grid_.nearest_in_domain(patch.level, patch.origin + cell) - first));
  });
  return fault;
}

void Mesh::paint() {
  std::optional<Fault> fault;
  for (Level& level : levels_) {
    for (Patch& patch : level.patches) keep_first(fault, paint(patch));
  }
  throw_first(comm_, fault);
}

void Mesh::prepare_inflows(int level, double time, double dt) {
  if (!inflows_.any_varies()) return;
  throw_first(comm_, inflows_.evaluate(patches(level), time, dt));
  ++traffic_.collectives;
}

PatchView Mesh::write(Patch& patch, Copy copy) {
  const int buffer = buffer_of(patch, copy);
  if (buffer == levels_[patch.level].marked && patch.undo_copy == nullptr) {
    patch.undo_copy = pool_.take();
    copy_cells(view(patch, buffer), PatchView::dense(patch.undo_copy, patch.size), fields_.count);
  }
  patch.cache.written_at_ = ++writes_;
  patch.cache.buffers_[buffer] = {};
  patch.cache.buffers_equal_ = false;
  return view(patch, buffer);
}

void Mesh::fill(Patch& patch, Copy copy, const CellValues& values) {
  fill_cells(write(patch, copy), values, fields_.count);
  known(patch, copy).constant = true;
}

void Mesh::carry_over(Patch& patch) {
  if (patch.cache.buffers_equal_) return;
  fill(patch, Copy::spare, present(patch).cell(fields_.count));
  known(patch, Copy::spare) = known(patch);
  patch.cache.buffers_equal_ = true;
}

void Mesh::unmark() {
  for (Level& level : levels_) {
    level.marked = -1;
    for (Patch& patch : level.patches) {
      if (patch.undo_copy != nullptr) pool_.give_back(std::exchange(patch.undo_copy, nullptr));
    }
  }
}

void Mesh::mark() {
  unmark();
  for (Level& level : levels_) level.marked = level.present;
}

void Mesh::undo() {
  for (Level& level : levels_) {
    level.present = level.marked;
    for (Patch& patch : level.patches) {
      if (patch.undo_copy != nullptr)
        copy_cells(PatchView::dense(patch.undo_copy, patch.size), write(patch), fields_.count);
    }
  }
}

// By the dimensions, with the ghost cells. A row is a whole number of vectors, and a sheet fits the
// second-level cache.
CellIndex Mesh::largest_tile() const {
  constexpr std::array<CellIndex, 3> with_ghosts{{{256, 1, 1}, {64, 48, 1}, {72, 36, 36}}};
  return with_ghosts.at(grid_.dimensions() - 1) - along_axes(grid_.dimensions(), 2 * grid_.ghost_cells(), 0);
}

void Mesh::load(const PatchGroup& group, double time_fraction, Tile& tile) const {
  tile.resize(group.size);
  gather(group, time_fraction, tile);
  apply_boundaries(group, tile);
  for (int axis = 0; axis < grid_.dimensions(); ++axis) set_metric(group, axis, tile);
}

bool Mesh::undisturbed(Patch& patch, double time_fraction, Tile& tile) const {
  const CellValues values = present(patch).cell(fields_.count);
  bool& constant = known(patch).constant;
  constant =
      constant || (corners_alike(present(patch)) && all_cells_equal(present(patch), values, fields_.count));
  if (!constant) return false;
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (!touches(patch, axis, side)) continue;
      const BoundaryKind kind = grid_.boundary(axis, side);
      if (kind == BoundaryKind::inflow && !inflows_.always_equals(axis, side, values)) return false;
      if (far_field_.holds(axis, side) && !far_field_.equals(patch, axis, side, values)) return false;
      if (kind == BoundaryKind::reflective && values[fields_.momentum(axis)] != 0) return false;
    }
  }
  tile.resize(patch.size);
  const bool equal = neighbours_equal(patch, time_fraction, values, tile);
  patch.cache.undisturbed_at_ = equal && copies_equal(patch) ? writes_ : -1;
  return equal;
}

// Walls come last, so that their ghost cells are mirror images in the corners too, and nothing leaks there.
void Mesh::apply_boundaries(const PatchGroup& group, Tile& tile) const {
  for (const bool walls : {false, true}) {
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      for (int side = 0; side < 2; ++side) {
        if ((grid_.boundary(axis, side) == BoundaryKind::reflective) == walls && touches(group, axis, side)) {
          apply_boundary(group, axis, side, tile);
        }
      }
    }
  }
}

void Mesh::set_metric(const CellBox& box, int axis, Tile& tile) const {
  const int first = box.origin[axis] - tile.ghosts()[axis];
  const int end = first + tile.whole().size[axis];
  const auto is_stretched = [&](int index) {
    return grid_.stretch(box.level, axis, grid_.image(box.level, axis, index)) != 1;
  };
  tile.metrics[axis].clear();
  if (axis != grid_.radial_axis() && !is_stretched(first) && !is_stretched(end - 1)) return;
  for (int index = first; index < end; ++index) {
    const int image = grid_.image(box.level, axis, index);
    AxisMetric<double>& metric = tile.metrics[axis].emplace_back(grid_.metric(box.level, axis, image));
    // Beyond a wall the flow must evolve as its mirror image does.
    if (image != index && grid_.boundary(axis, index < 0 ? 0 : 1) == BoundaryKind::reflective)
      metric = {metric.inverse_stretch, metric.upper, metric.lower, -metric.curvature};
  }
}

bool Mesh::touches(const CellBox& box, int axis, int side) const {
  if (axis >= grid_.dimensions() || grid_.periodic(axis)) return false;
  return side == 0 ? box.origin[axis] == 0
                   : box.origin[axis] + box.size[axis] == grid_.cells(box.level, axis);
}

void Mesh::apply_boundary(const PatchGroup& group, int axis, int side, Tile& tile) const {
  const PatchView whole = tile.whole();
  const auto line = [&](int index) {
    return whole.window(with({}, axis, index + tile.ghosts()[axis]), with(whole.size, axis, 1));
  };
  const BoundaryKind kind = grid_.boundary(axis, side);
  for (int layer = 0; layer < tile.ghosts()[axis]; ++layer) {
    const int index = side == 0 ? -1 - layer : group.size[axis] + layer;
    const PatchView ghosts = line(index);
    if (kind == BoundaryKind::inflow) {
      inflows_.fill(*group.members.front(), axis, side, layer, ghosts, fields_.count);
      continue;
    }
    copy_cells(line(grid_.image(group.level, axis, group.origin[axis] + index) - group.origin[axis]), ghosts,
               fields_.count);
    if (far_field_.holds(axis, side))
      far_field_.fill(group.level, axis, side, group.origin - tile.ghosts(), ghosts);
    if (kind != BoundaryKind::reflective) continue;
    const PatchView momentum = ghosts.from_field(fields_.momentum(axis));
    for_each_index({}, ghosts.size,
                   [&](const CellIndex& cell) { *momentum.at(cell) = 0 - *momentum.at(cell); });
  }
}

std::unique_ptr<Mesh> make_mesh(const Case& setup, const Model& model, MPI_Comm comm,
                                const std::vector<Quadrant>* leaves) {
  if (setup.amr.patch_size > 0) return std::make_unique<AdaptiveMesh>(setup, model, comm, leaves);
  return std::make_unique<UniformMesh>(setup, model, comm, leaves == nullptr);
}

}  // namespace abut
