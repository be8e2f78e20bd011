#include "abut/hydro/patch_view.hpp"

#include <cstring>

namespace abut {
namespace {

template <class RowCopier>
ABUT_INLINE void each_row(const PatchView& from, const PatchView& to, int fields, RowCopier&& copy_row) {
  const PatchView in = from;
  const PatchView out = to;
  for (int f = 0; f < fields; ++f) {
    for (int k = 0; k < out.size[2]; ++k) {
      const double* source = in.data + f * in.pitch + k * in.plane;
      double* target = out.data + f * out.pitch + k * out.plane;
      for (int j = 0; j < out.size[1]; ++j, source += in.row, target += out.row) copy_row(source, target);
    }
  }
}

// For the usual sizes of a patch.
template <int Length>
ABUT_INLINE void copy_rows_of(const PatchView& from, const PatchView& to, int fields) {
  each_row(from, to, fields, [](const double* source, double* target) {
    for (int i = 0; i < Length; i += lanes) store(target + i, load(source + i));
  });
}

// For a small box, whose few rows would leave each field's loop too short. Rows are cut into pieces of
// `Width`.
template <int Width>
ABUT_INLINE void copy_small(const PatchView& from, const PatchView& to, int fields) {
  const PatchView in = from;
  const PatchView out = to;
  for (int k = 0; k < out.size[2]; ++k) {
    for (int j = 0; j < out.size[1]; ++j) {
      for (int i = 0; i < out.size[0]; i += Width) {
        const double* source = in.at({i, j, k});
        double* target = out.at({i, j, k});
#pragma GCC unroll 2
        for (int f = 0; f < fields; ++f, source += in.pitch, target += out.pitch) {
          if constexpr (Width == lanes) {
            store(target, load(source));
          } else {
            std::memcpy(target, source, Width * sizeof(double));
          }
        }
      }
    }
  }
}

}  // namespace

// Rows are short, and a call to memcpy for each would cost more than the copy.
// NOLINTNEXTLINE(misc-no-recursion): once at most
void copy_cells(const PatchView& from, const PatchView& to, int fields) {
  const int nx = to.size[0];
  // A layer across x, such as a side's fluxes, may lie in memory as rows along y.
  if (nx == 1 && from.row == 1 && to.row == 1 && to.size[1] > 1) {
    const CellIndex turned{to.size[1], 1, to.size[2]};
    return copy_cells(from.window({}, turned), to.window({}, turned), fields);
  }
  const bool is_small = cell_count(to.size) <= 32;
  if (is_small && nx % lanes == 0) return copy_small<lanes>(from, to, fields);
  if (nx < lanes) return nx % 2 == 0 ? copy_small<2>(from, to, fields) : copy_small<1>(from, to, fields);
  if (nx == 8) return copy_rows_of<8>(from, to, fields);
  if (nx == 16) return copy_rows_of<16>(from, to, fields);
  each_row(from, to, fields, [nx](const double* source, double* target) {
    int i = 0;
    for (; i < nx - 2 * lanes; i += 2 * lanes) {
      store(target + i, load(source + i));
      store(target + i + lanes, load(source + i + lanes));
      asm("");  // keeps the compiler from turning the loop into that call
    }
    if (i < nx - lanes) store(target + i, load(source + i));
    store(target + nx - lanes, load(source + nx - lanes));
  });
}

void fill_cells(const PatchView& view, const CellValues& values, int fields) {
  const PatchView rows = view.joined();
  const int length = rows.size[0];
  for_each_index({}, with(rows.size, 0, 1), [&](const CellIndex& first) {
    double* row = rows.at(first);
    for (int f = 0; f < fields; ++f, row += rows.pitch) {
      if (length == ghost_width) {
        std::fill_n(row, ghost_width, values[f]);  // with a known length, this needs no loop
      } else if (length < lanes) {
        std::fill_n(row, length, values[f]);
      } else {
        for (int i = 0; i < length - lanes; i += lanes) store(row + i, Pack(values[f]));
        store(row + length - lanes, Pack(values[f]));
      }
    }
  });
}

bool same_cells(const PatchView& one, const PatchView& other, int fields) {
  Mask differs = no_lanes();
  for_each_vector(one, [&](const CellIndex& first, Mask inside) {
    const double* here = one.at(first);
    const double* there = other.at(first);
    Mask same = !no_lanes();
    for (int f = 0; f < fields; ++f)
      same = same && load(here + f * one.pitch) == load(there + f * other.pitch);
    differs = differs || (inside && !same);
  });
  return !any(differs);
}

bool all_cells_equal(const PatchView& view, const CellValues& values, int fields) {
  const PatchView rows = view.joined();
  const int length = rows.size[0];
  for (int f = 0; f < fields; ++f) {
    const Pack expected(values[f]);
    Mask differs = no_lanes();
    for_each_index({}, with(rows.size, 0, 1), [&](const CellIndex& first) {
      const double* row = &rows(f, first);
      int i = 0;
      for (; i + lanes <= length; i += lanes) differs = differs || !(load(row + i) == expected);
      if (i < length)
        differs = differs || (lane_numbers() < Pack(length - i) && !(load(row + i) == expected));
    });
    if (any(differs)) return false;
  }
  return true;
}

}  // namespace abut
