// A working copy of one patch with its ghost cells, small enough for the cache. A step is taken in it, in
// place.
#pragma once

#include <vector>

#include "abut/hydro/patch_view.hpp"

namespace abut {

class Tile {
 public:
  Tile(int fields, int dimensions) : fields_(fields), ghost_rows_(dimensions == 2 ? ghost_width : 0) {}

  void resize(int nx, int ny) {
    const std::ptrdiff_t row = nx + 2 * ghost_width;
    const int rows = ny + 2 * ghost_rows_;
    // An odd number of cache lines, so that the fields fall in different cache sets.
    const std::ptrdiff_t pitch = ((row * rows + view_padding + 7) / 8 | 1) * 8;
    const auto needed = static_cast<std::size_t>(pitch * (fields_ + 2));
    if (storage_.size() < needed) storage_.resize(needed);
    whole_ = {storage_.data(), static_cast<int>(row), rows, row, pitch};
    curvature_.resize(rows);
  }

  [[nodiscard]] int ghost_rows() const { return ghost_rows_; }
  [[nodiscard]] const PatchView& whole() const { return whole_; }
  // The patch itself; ghost cells have negative indices, or ones past the end.
  [[nodiscard]] PatchView owned() const {
    return whole_.window(ghost_width, ghost_rows_, whole_.nx - 2 * ghost_width, whole_.ny - 2 * ghost_rows_);
  }

  // A field beyond the model's, read if first_order is set: 1 where a cell must have no slopes, else 0.
  [[nodiscard]] int flat_field() const { return fields_; }
  bool first_order = false;
  // Another, in which the first sweep tells the second where it met a shock.
  [[nodiscard]] int shock_field() const { return fields_ + 1; }

  // dy / r for row j of the patch; set in axisymmetric cases only.
  double& curvature(int j) { return curvature_[j + ghost_rows_]; }

 private:
  int fields_;
  int ghost_rows_;
  std::vector<double, xsimd::aligned_allocator<double, 64>> storage_;
  PatchView whole_;
  std::vector<double> curvature_;
};

}  // namespace abut
