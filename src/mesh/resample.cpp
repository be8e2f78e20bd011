#include "resample.hpp"

namespace abut {
namespace {

// Means are formed so that equal values give themselves back exactly.
void restrict_cells(const Fields& fields, const Grid& grid, const ResampleSource& source,
                    const Window& window, const PatchView& out) {
  const PatchView& fine = source.later;
  const CellIndex children = along_axes(grid.dimensions(), 2, 1);
  const std::ptrdiff_t up = (children[1] - 1) * fine.row;
  const auto share = [&](int axis, int index) {
    return grid.upper_share(window.source.level, axis, source.origin[axis] + index);
  };
  const int count = fields.count;
  const std::ptrdiff_t pitch = fine.pitch;
  const std::ptrdiff_t out_pitch = out.pitch;
  for_each_index({}, with(out.size, 0, 1), [&](const CellIndex& row) {
    const CellIndex first = (window.start + row) * children;
    const double weight = share(1, first[1]);
    const auto in_plane = [weight, up](const double* at) {
      const double below = 0.5 * (at[0] + at[1]);
      return below + weight * (0.5 * (at[up] + at[up + 1]) - below);
    };
    const auto along_row = [&](const auto& mean_of) __attribute__((always_inline)) {
      const double* at = fine.at(first);
      double* mean = out.at(row);
      for (int i = 0; i < out.size[0]; ++i, at += 2) {
        for (int f = 0; f < count; ++f) mean[f * out_pitch + i] = mean_of(at + f * pitch, i);
      }
    };
    if (grid.radial_axis() == 0) {
      along_row(
          [&](const double* at, int i) { return at[0] + share(0, first[0] + 2 * i) * (at[1] - at[0]); });
    } else if (children[2] == 1) {
      along_row([&](const double* at, int /*i*/) { return in_plane(at); });
    } else {
      along_row([&, plane = fine.plane](const double* at, int /*i*/) {
        return 0.5 * (in_plane(at) + in_plane(at + plane));
      });
    }
  });
  if (fields.solid == Fields::absent) return;

  // A cell that is partly rigid is seen as one of its fluid parts. Only ghost cells can be such.
  for_each_index({}, out.size, [&](const CellIndex& cell) {
    if (out(fields.solid, cell) == 0 || out(fields.solid, cell) == 1) return;
    for_each_index((window.start + cell) * children, children, [&](const CellIndex& child) {
      if (fine(fields.solid, child) == 0) out.set_cell(fields.count, cell, fine.cell(fields.count, child));
    });
  });
}

}  // namespace

void resample(const Fields& fields, const Grid& grid, const ResampleSource& source, const Window& window,
              const PatchView& out) {
  if (window.level == window.source.level) {
    copy_cells(source.later.window(window.start, out.size), out, fields.count);
  } else if (window.level < window.source.level) {
    restrict_cells(fields, grid, source, window, out);
  } else {
    prolong(fields, grid, source, window, out);
  }
}

void resample_records(const Fields& fields, const Grid& grid, const PatchView& source, const Window& window,
                      const PatchView& out) {
  const int finer_by = window.level - window.source.level;
  const CellIndex children = along_axes(grid.dimensions(), 2, 1);
  const CellIndex origin = window.source.place * source.size;
  for (int field = fields.count; field < fields.stored(); ++field) {
    for_each_index({}, out.size, [&](const CellIndex& cell) {
      if (finer_by >= 0) {
        out(field, cell) = source(field, (window.start + cell) >> finer_by);
        return;
      }
      double largest = -HUGE_VAL;
      double content = 0;
      double volume = 0;
      for_each_index((window.start + cell) * children, children, [&](const CellIndex& child) {
        const double of_child = grid.volume(window.source.level, origin + child);
        largest = std::max(largest, source(field, child));
        content += of_child * source(field, child);
        volume += of_child;
      });
      out(field, cell) =
          fields.declared[field].restriction == Restriction::maximum ? largest : content / volume;
    });
  }
}

}  // namespace abut
