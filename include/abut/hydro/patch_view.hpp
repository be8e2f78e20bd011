// A box of cells in memory that belongs to someone else.
#pragma once

#include <cstddef>

#include "abut/hydro/cell_index.hpp"
#include "abut/physics/fields.hpp"

namespace abut {

// The cells on each side that a sweep reads.
inline constexpr int ghost_width = 2;

// Kernels read and rewrite whole vectors, so this many doubles must follow the last cell of any view.
inline constexpr int view_padding = 16;

struct PatchView {
  double* data = nullptr;  // field 0 of the first cell
  CellIndex size{};
  std::ptrdiff_t row = 0;    // from one row to the next
  std::ptrdiff_t plane = 0;  // from one plane of rows to the next
  std::ptrdiff_t pitch = 0;  // from one field to the next

  [[nodiscard]] std::ptrdiff_t stride(int axis) const { return axis == 0 ? 1 : axis == 1 ? row : plane; }
  [[nodiscard]] double* at(const CellIndex& cell) const {
    return data + cell[2] * plane + cell[1] * row + cell[0];
  }
  [[nodiscard]] double& operator()(int field, const CellIndex& cell) const { return at(cell)[field * pitch]; }

  // The inverse of at(), for a cell of the view itself.
  [[nodiscard]] CellIndex index_of(std::ptrdiff_t offset) const {
    const std::ptrdiff_t k = size[2] > 1 ? offset / plane : 0;
    offset -= k * plane;
    return {static_cast<int>(offset % row), static_cast<int>(offset / row), static_cast<int>(k)};
  }

  [[nodiscard]] PatchView window(const CellIndex& first, const CellIndex& extent) const {
    return {at(first), extent, row, plane, pitch};
  }
  // The view whose field 0 is this one.
  [[nodiscard]] PatchView from_field(int field) const {
    return {data + field * pitch, size, row, plane, pitch};
  }

  // The same cells, with rows and planes that follow one another in memory joined into longer rows.
  [[nodiscard]] PatchView joined() const {
    if (row != size[0]) return *this;
    const int cells = size[0] * size[1];
    return {data, plane == cells ? CellIndex{cells * size[2], 1, 1} : CellIndex{cells, 1, size[2]}, row,
            plane, pitch};
  }

  [[nodiscard]] CellValues cell(int fields, const CellIndex& index = {}) const {
    CellValues values{};
    const double* first = at(index);
    for (int f = 0; f < fields; ++f) values[f] = first[f * pitch];
    return values;
  }
  void set_cell(int fields, const CellIndex& index, const CellValues& values) const {
    double* first = at(index);
    for (int f = 0; f < fields; ++f) first[f * pitch] = values[f];
  }

  // Fields, then planes, then rows, with no gaps.
  static PatchView dense(double* data, const CellIndex& size) {
    return {data, size, size[0], std::ptrdiff_t{size[0]} * size[1], cell_count(size)};
  }
};

// Calls visit(first, inside) for each vector of each row. `first` is the index of its first lane, and
// `inside` its lanes that lie in the view.
template <class Visitor>
ABUT_INLINE void for_each_vector(const PatchView& view, Visitor&& visit) {
  const auto [nx, ny, nz] = view.size;
  for (int k = 0; k < nz; ++k) {
    for (int j = 0; j < ny; ++j) {
      for (int i = 0; i < nx; i += lanes) visit(CellIndex{i, j, k}, lane_numbers() < Pack(nx - i));
    }
  }
}

// Copies as many cells as `to` has.
void copy_cells(const PatchView& from, const PatchView& to, int fields);

void fill_cells(const PatchView& view, const CellValues& values, int fields);

// True if two views of one size have equal values.
bool same_cells(const PatchView& one, const PatchView& other, int fields);

// True if every cell of the view equals `values`.
bool all_cells_equal(const PatchView& view, const CellValues& values, int fields);

}  // namespace abut
