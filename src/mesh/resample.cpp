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
  for_each_index({}, with(out.size, 0, 1), [&](const CellIndex& row) {
    const CellIndex first = (window.start + row) * children;
    const double weight = share(1, first[1]);
    const auto in_plane = [&](const double* at) {
      const double below = 0.5 * (at[0] + at[1]);
      return below + weight * (0.5 * (at[up] + at[up + 1]) - below);
    };
    for (int f = 0; f < fields.count; ++f) {
      const double* at = &fine(f, first);
      double* mean = &out(f, row);
      for (int i = 0; i < out.size[0]; ++i, at += 2) {
        if (grid.radial_axis() == 0) {
          mean[i] = at[0] + share(0, first[0] + 2 * i) * (at[1] - at[0]);
        } else {
          mean[i] = children[2] == 1 ? in_plane(at) : 0.5 * (in_plane(at) + in_plane(at + fine.plane));
        }
      }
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

double minmod(double a, double b) {
  return max(min(a, b), min(max(a, b), 0.0));
}

// A coarse cell and its slopes, per cell width.
struct Linear {
  CellValues centre;
  std::array<CellValues, 3> slopes;
};

// `Dimensions` is 3, or 2 for 1D too.
template <int Dimensions>
class Prolongation {
 public:
  Prolongation(const Fields& fields, const Grid& grid, const ResampleSource& source, const Window& window)
      : fields_(fields),
        grid_(grid),
        source_(source),
        window_(window),
        shift_(window.level - window.source.level) {}

  void fill(const PatchView& out) const {
    const CellIndex children = along_axes(grid_.dimensions(), 1 << shift_, 1);
    const double width = 1.0 / (1 << shift_);
    const CellIndex end = window_.start + out.size;
    const CellIndex first = window_.start / children;
    Linear cell{};
    for_each_index(first, (end - one_cell) / children - first + one_cell, [&](const CellIndex& parent) {
      // Slopes turn about the centroid of the children, which in a ring lies beyond its middle.
      Point centroid{};
      Point reach{};
      CellIndex from{};
      CellIndex to{};
      for (int axis = 0; axis < 3; ++axis) {
        centroid[axis] =
            grid_.centroid(window_.source.level, axis, source_.origin[axis] + parent[axis], width);
        reach[axis] = centroid[axis] - 0.5 * width;
        from[axis] = std::max(parent[axis] * children[axis], window_.start[axis]);
        to[axis] = std::min((parent[axis] + 1) * children[axis], end[axis]);
      }
      if (!find_slopes(parent, cell) || source_.order == ProlongationOrder::constant ||
          !admissible(cell, reach)) {
        for (int axis = 0; axis < Dimensions; ++axis)
          std::fill_n(cell.slopes[axis].begin(), fields_.transported, 0.0);
      }
      for_each_index(from, to - from, [&](const CellIndex& child) {
        Point away{};
        for (int axis = 0; axis < Dimensions; ++axis)
          away[axis] = (child[axis] + 0.5) * width - parent[axis] - centroid[axis];
        double* values = out.at(child - window_.start);
        for (int f = 0; f < fields_.count; ++f)
          values[f * out.pitch] =
              cell.centre[f] + over_axes([&](int axis) { return away[axis] * cell.slopes[axis][f]; });
      });
    });
  }

 private:
  template <class Term>
  static double over_axes(const Term& term) {
    return Dimensions == 2 ? term(0) + term(1) : term(0) + term(1) + term(2);
  }

  [[nodiscard]] double value(std::ptrdiff_t at) const {
    const double earlier = source_.earlier.data[at];
    return earlier + source_.time_fraction * (source_.later.data[at] - earlier);
  }

  // False if the cell must be taken as constant.
  bool find_slopes(const CellIndex& parent, Linear& cell) const {
    const PatchView& view = source_.later;
    const std::ptrdiff_t here = view.at(parent) - view.data;
    for (int f = 0; f < fields_.count; ++f) cell.centre[f] = value(here + f * view.pitch);

    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      // At the patch's edge the two differences are both taken inward.
      const std::ptrdiff_t step = view.stride(axis);
      const std::ptrdiff_t middle =
          here + (std::clamp(parent[axis], 1, view.size[axis] - 2) - parent[axis]) * step;
      const auto varies = [&](int f, double limit) {
        const std::ptrdiff_t at = middle + f * view.pitch;
        return std::abs(value(at) - value(at - step)) + std::abs(value(at + step) - value(at)) > limit;
      };
      // Slopes across a wall mean nothing, and across an interface they would disturb the pressure.
      if (fields_.solid != Fields::absent && varies(fields_.solid, 0)) return false;
      for (int i = 0; i < fields_.stored_fractions(); ++i) {
        if (varies(Fields::fraction[i], tuning::prolonged_fraction_jump)) return false;
      }
      for (int f = 0; f < fields_.transported; ++f) {
        const std::ptrdiff_t at = middle + f * view.pitch;
        const double centre = middle == here ? cell.centre[f] : value(at);
        cell.slopes[axis][f] = minmod(centre - value(at - step), value(at + step) - centre);
      }
      // Fractions that are limited one by one would not add up to 1, and their masses and energy would not
      // fit them.
      if (fields_.phases <= 2) continue;
      double sum = 0;
      for (int i = 0; i < fields_.phases; ++i) sum += cell.slopes[axis][Fields::fraction[i]];
      if (std::abs(sum) > 1e-15) return false;
    }
    return true;
  }

  // True if every child keeps its fractions in range, and half its parent's masses and internal energy.
  // `reach` is the farthest that a child's centre lies from the pivot.
  [[nodiscard]] bool admissible(const Linear& cell, const Point& reach) const {
    // Toward the corners, of what has these slopes.
    const auto spread_of = [&](const auto& slope) {
      return over_axes([&](int axis) { return reach[axis] * std::abs(slope(axis)); });
    };
    const auto spread = [&](int f) { return spread_of([&](int axis) { return cell.slopes[axis][f]; }); };
    const CellValues& centre = cell.centre;
    for (int i = 0; i < fields_.stored_fractions(); ++i) {
      const double z = centre[Fields::fraction[i]];
      if (spread(Fields::fraction[i]) > min(z - fields_.trace.fraction(), fields_.trace.full() - z))
        return false;
    }

    double density = 0;
    Point by_density{};
    for (int i = 0; i < fields_.phases; ++i) {
      const int mass = Fields::mass[i];
      density += centre[mass];
      for (int axis = 0; axis < Dimensions; ++axis) by_density[axis] += cell.slopes[axis][mass];
      if (spread(mass) > 0.5 * centre[mass]) return false;
      for (const int f :
           {fields_.carried[Fields::reactant(i)], fields_.carried[Fields::desensitisation(i)]}) {
        if (f == Fields::absent) continue;
        const double rest =
            spread_of([&](int axis) { return cell.slopes[axis][mass] - cell.slopes[axis][f]; });
        if (spread(f) > centre[f] || rest > centre[mass] - centre[f]) return false;
      }
    }

    // The change of rho e toward the corners: its linear part, and a bound on the rest.
    Point velocity{};
    for (int k = 0; k < Dimensions; ++k) velocity[k] = centre[fields_.momentum(k)] / density;
    const double kinetic = 0.5 * over_axes([&](int k) { return velocity[k] * velocity[k]; });
    const double linear = spread_of([&](int axis) {
      const CellValues& slope = cell.slopes[axis];
      double change = slope[Fields::energy] + released(slope) + kinetic * by_density[axis];
      for (int k = 0; k < Dimensions; ++k) change -= velocity[k] * slope[fields_.momentum(k)];
      return change;
    });
    const double slips = over_axes([&](int k) {
      const double slip = spread_of(
          [&](int axis) { return cell.slopes[axis][fields_.momentum(k)] - velocity[k] * by_density[axis]; });
      return slip * slip;
    });
    const double heat = centre[Fields::energy] + released(centre) - density * kinetic;
    return linear + slips / density <= 0.5 * std::abs(heat);
  }

  // The heat of reaction that has been set free, which the stored energy leaves out.
  [[nodiscard]] double released(const CellValues& values) const {
    double heat = 0;
    for (int i = 0; i < fields_.phases; ++i) {
      const int reactant = fields_.carried[Fields::reactant(i)];
      if (reactant != Fields::absent)
        heat += fields_.heat_release[i] * (values[Fields::mass[i]] - values[reactant]);
    }
    return heat;
  }

  const Fields& fields_;
  const Grid& grid_;
  const ResampleSource& source_;
  const Window& window_;
  int shift_;
};

}  // namespace

void resample(const Fields& fields, const Grid& grid, const ResampleSource& source, const Window& window,
              const PatchView& out) {
  if (window.level == window.source.level) {
    copy_cells(source.later.window(window.start, out.size), out, fields.count);
  } else if (window.level < window.source.level) {
    restrict_cells(fields, grid, source, window, out);
  } else if (grid.dimensions() == 3) {
    Prolongation<3>(fields, grid, source, window).fill(out);
  } else {
    Prolongation<2>(fields, grid, source, window).fill(out);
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
