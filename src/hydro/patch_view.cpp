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

}  // namespace

// Rows are short, and a call to memcpy for each would cost more than the copy.
void copy_cells(const PatchView& from, const PatchView& to, int fields) {
  const int nx = to.size[0];
  if (nx >= lanes) {
    each_row(from, to, fields, [nx](const double* source, double* target) {
      for (int i = 0; i < nx - lanes; i += lanes) {
        store(target + i, load(source + i));
        asm("");  // keeps the compiler from turning the loop into that call
      }
      store(target + nx - lanes, load(source + nx - lanes));
    });
  } else if (nx == ghost_width) {
    each_row(from, to, fields, [](const double* source, double* target) {
      std::memcpy(target, source, ghost_width * sizeof(double));
    });
  } else {
    each_row(from, to, fields, [nx](const double* source, double* target) {
      for (int i = 0; i < nx; ++i) target[i] = source[i];
    });
  }
}

void fill_cells(const PatchView& view, const CellValues& values, int fields) {
  const PatchView rows = view.joined();
  const int length = rows.size[0];
  for (int f = 0; f < fields; ++f) {
    const double value = values[f];
    for_each_index({}, with(rows.size, 0, 1), [&](const CellIndex& first) {
      double* row = &rows(f, first);
      if (length == ghost_width) {
        std::fill_n(row, ghost_width, value);  // with a known length, this needs no loop
      } else {
        std::fill_n(row, length, value);
      }
    });
  }
}

bool all_cells_equal(const PatchView& view, const CellValues& values, int fields) {
  const PatchView rows = view.joined();
  const auto row_equals = [length = rows.size[0]](const double* row, double expected) {
    int i = 0;
    for (; i + lanes <= length; i += lanes) {
      if (!all(load(row + i) == Pack(expected))) return false;
    }
    return std::all_of(row + i, row + length, [&](double value) { return value == expected; });
  };
  for (int f = 0; f < fields; ++f) {
    for (int k = 0; k < rows.size[2]; ++k) {
      for (int j = 0; j < rows.size[1]; ++j) {
        if (!row_equals(&rows(f, {0, j, k}), values[f])) return false;
      }
    }
  }
  return true;
}

}  // namespace abut
