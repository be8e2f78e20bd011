// A working copy of one patch with its ghost cells, small enough for the cache. A step is taken in it, in
// place.
#pragma once

#include <vector>

#include "abut/hydro/patch_view.hpp"
#include "abut/physics/checked_build.hpp"

namespace abut {

// How the cells at one index along an axis differ from those of a plain mesh.
template <class T>
struct AxisMetric {
  T inverse_stretch;  // the level's spacing over their width
  // Each is the width times an area over the volume.
  T lower;
  T upper;
  T curvature;  // upper - lower
};

// Room for that many values in an odd number of cache lines, so that such blocks fall in different cache
// sets.
constexpr std::ptrdiff_t odd_lines(std::ptrdiff_t values) {
  return ((values + 7) / 8 | 1) * 8;
}

class Tile {
 public:
  Tile(int fields, int dimensions, int ghost_cells = ghost_width)
      : fields_(fields), dimensions_(dimensions), ghosts_(along_axes(dimensions, ghost_cells, 0)) {}

  // Sets room aside for cells of that size. A tile that grew in steps would leave large holes in the heap.
  void reserve(const CellIndex& size) { storage_.reserve(values_in(layout(size))); }

  void resize(const CellIndex& size) {
    whole_ = layout(size);
    const std::size_t needed = values_in(whole_);
    if (storage_.size() < needed) storage_.resize(needed);
    if (checked_build) poison_values({storage_.data(), needed});
    whole_.data = storage_.data();
  }

  [[nodiscard]] double bytes() const { return sizeof(double) * static_cast<double>(storage_.capacity()); }

  [[nodiscard]] int dimensions() const { return dimensions_; }
  // On each side of each axis.
  [[nodiscard]] const CellIndex& ghosts() const { return ghosts_; }
  [[nodiscard]] const PatchView& whole() const { return whole_; }
  // The patch itself; ghost cells have negative indices, or ones past the end.
  [[nodiscard]] PatchView owned() const { return whole_.window(ghosts_, whole_.size - ghosts_ - ghosts_); }

  // The fields below follow the model's. This one is 1 in a cell that must get first-order fluxes and else 0,
  // and is read only if first_order is set.
  [[nodiscard]] int first_order_field() const { return fields_; }
  bool first_order = false;

  // In these the first and the second sweep tell the later ones where they met a shock.
  [[nodiscard]] int shock_field(int turn) const { return fields_ + 1 + turn; }

  // The size of each component of the interface's unit normal, for sharpening.
  [[nodiscard]] int normal_field(int axis) const { return fields_ + 3 + axis; }

  // The stretch of the step's earlier sweeps that a later one may undo: see split_tension.hpp.
  [[nodiscard]] int stretch_field() const { return fields_ + 6; }

  // The pressure of the gas in a cell whose relaxation waits for the last sweep: see deferred_relaxation.hpp.
  [[nodiscard]] int gas_pressure_field() const { return fields_ + 7; }

  // For each axis, by the index in the whole tile. Empty where the mesh is plain.
  std::array<std::vector<AxisMetric<double>>, 3> metrics;

 private:
  static constexpr int scratch_fields = 8;

  [[nodiscard]] PatchView layout(const CellIndex& size) const {
    const CellIndex whole = size + ghosts_ + ghosts_;
    const std::ptrdiff_t cells = std::ptrdiff_t{whole[0]} * whole[1];
    const std::ptrdiff_t plane = dimensions_ == 3 ? odd_lines(cells) : cells;
    return {nullptr, whole, whole[0], plane, odd_lines(plane * whole[2] + view_padding)};
  }
  [[nodiscard]] std::size_t values_in(const PatchView& whole) const {
    return static_cast<std::size_t>(whole.pitch * (fields_ + scratch_fields));
  }

  int fields_;
  int dimensions_;
  CellIndex ghosts_;
  std::vector<double, xsimd::aligned_allocator<double, 64>> storage_;
  PatchView whole_;
};

}  // namespace abut
