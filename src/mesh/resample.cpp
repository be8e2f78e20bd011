#include "resample.hpp"

namespace abut {
namespace {

// Means are formed so that equal values give themselves back exactly.
void restrict_cells(const Fields& fields, const Grid& grid, const ResampleSource& source,
                    const Window& window, const PatchView& out) {
  const PatchView& fine = source.later;
  const int up = grid.dimensions() - 1;
  for (int j = 0; j < out.ny; ++j) {
    const int row = (window.start[1] + j) << up;
    const double lower = grid.radius(window.source.level, source.first_row + row + 0.5);
    const double upper = grid.radius(window.source.level, source.first_row + row + 1.5);
    const double weight = upper / (lower + upper);
    for (int f = 0; f < fields.count; ++f) {
      const double* below = &fine(f, 2 * window.start[0], row);
      const double* above = below + up * fine.row;
      double* mean = &out(f, 0, j);
      for (std::ptrdiff_t i = 0; i < out.nx; ++i) {
        const double first = 0.5 * (below[2 * i] + below[2 * i + 1]);
        mean[i] = first + weight * (0.5 * (above[2 * i] + above[2 * i + 1]) - first);
      }
    }
    if (fields.solid == Fields::absent) continue;
    // A cell that is partly rigid is seen as one of its fluid parts. Only ghost cells can be such.
    for (int i = 0; i < out.nx; ++i) {
      if (out(fields.solid, i, j) == 0 || out(fields.solid, i, j) == 1) continue;
      for (int child = 0; child < 2 << up; ++child) {
        const CellValues values =
            fine.cell(fields.count, 2 * (window.start[0] + i) + child % 2, row + child / 2);
        if (values[fields.solid] == 0) out.set_cell(fields.count, i, j, values);
      }
    }
  }
}

double minmod(double a, double b) {
  return max(min(a, b), min(max(a, b), 0.0));
}

// A coarse cell and its slopes, per cell width.
struct Linear {
  CellValues centre;
  std::array<CellValues, 2> slopes;
};

class Prolongation {
 public:
  Prolongation(const Fields& fields, const Grid& grid, const ResampleSource& source, const Window& window)
      : fields_(fields),
        grid_(grid),
        source_(source),
        window_(window),
        shift_(window.level - window.source.level) {}

  void fill(const PatchView& out) const {
    const int y_shift = grid_.dimensions() == 2 ? shift_ : 0;
    const double width = 1.0 / (1 << shift_);
    const auto [x0, y0] = window_.start;
    for (int cj = y0 >> y_shift; cj <= (y0 + out.ny - 1) >> y_shift; ++cj) {
      // Slopes turn about the centroid of the children, which in a ring lies beyond its middle.
      const double radius = grid_.radius(window_.source.level, source_.first_row + cj + 0.5);
      const double centroid = 0.5 + (grid_.axisymmetric() ? (1 - width * width) / (12 * radius) : 0);
      for (int ci = x0 >> shift_; ci <= (x0 + out.nx - 1) >> shift_; ++ci) {
        const Linear cell = linear(ci, cj, {0.5 * (1 - width), centroid - 0.5 * width});
        for (int j = std::max(cj << y_shift, y0); j < std::min((cj + 1) << y_shift, y0 + out.ny); ++j) {
          const double dy = (j + 0.5) * width - cj - centroid;
          for (int i = std::max(ci << shift_, x0); i < std::min((ci + 1) << shift_, x0 + out.nx); ++i) {
            const double dx = (i + 0.5) * width - ci - 0.5;
            double* to = out.at(i - x0, j - y0);
            for (int f = 0; f < fields_.count; ++f)
              to[f * out.pitch] = cell.centre[f] + (dx * cell.slopes[0][f] + dy * cell.slopes[1][f]);
          }
        }
      }
    }
  }

 private:
  [[nodiscard]] double value(std::ptrdiff_t at) const {
    const double earlier = source_.earlier.data[at];
    return earlier + source_.time_fraction * (source_.later.data[at] - earlier);
  }

  // `reach` is the farthest that a child's centre lies from the pivot.
  [[nodiscard]] Linear linear(int i, int j, std::array<double, 2> reach) const {
    const PatchView& view = source_.later;
    const std::ptrdiff_t here = j * view.row + i;
    Linear cell{};
    for (int f = 0; f < fields_.count; ++f) cell.centre[f] = value(here + f * view.pitch);
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      // At the patch's edge the two differences are both taken inward.
      const int index = axis == 0 ? i : j;
      const std::ptrdiff_t step = axis == 0 ? 1 : view.row;
      const std::ptrdiff_t middle =
          here + (std::clamp(index, 1, (axis == 0 ? view.nx : view.ny) - 2) - index) * step;
      const auto varies = [&](int f, double limit) {
        const std::ptrdiff_t at = middle + f * view.pitch;
        return std::abs(value(at) - value(at - step)) + std::abs(value(at + step) - value(at)) > limit;
      };
      // Slopes across a wall mean nothing, and across an interface they would disturb the pressure.
      if ((fields_.solid != Fields::absent && varies(fields_.solid, 0)) ||
          (fields_.phases == 2 && varies(Fields::fraction, 1e-3))) {
        return {cell.centre, {}};
      }
      for (int f = 0; f < fields_.transported; ++f) {
        const std::ptrdiff_t at = middle + f * view.pitch;
        const double centre = value(at);
        cell.slopes[axis][f] = minmod(centre - value(at - step), value(at + step) - centre);
      }
    }
    if (!admissible(cell, reach)) cell.slopes = {};
    return cell;
  }

  // True if every child keeps its fractions in range, and half its parent's masses and internal energy.
  [[nodiscard]] bool admissible(const Linear& cell, std::array<double, 2> reach) const {
    const auto spread = [&](int f) {
      return reach[0] * std::abs(cell.slopes[0][f]) + reach[1] * std::abs(cell.slopes[1][f]);
    };
    const CellValues& centre = cell.centre;
    if (fields_.phases == 2) {
      const double z = centre[Fields::fraction];
      const double trace = fields_.trace.fraction();
      if (spread(Fields::fraction) > min(z - trace, (1 - trace) - z)) return false;
    }
    double density = 0;
    for (int i = 0; i < fields_.phases; ++i) {
      const int mass = Fields::mass[i];
      density += centre[mass];
      if (spread(mass) > 0.5 * centre[mass]) return false;
      for (const int f :
           {fields_.carried[Fields::reactant(i)], fields_.carried[Fields::desensitisation(i)]}) {
        if (f == Fields::absent) continue;
        const auto rest = [&](int axis) {
          return reach[axis] * std::abs(cell.slopes[axis][mass] - cell.slopes[axis][f]);
        };
        if (spread(f) > centre[f] || rest(0) + rest(1) > centre[mass] - centre[f]) return false;
      }
    }

    // The change of rho e toward the corners: its linear part, and a bound on the rest.
    const std::array velocity{centre[Fields::momentum[0]] / density, centre[Fields::momentum[1]] / density};
    const double kinetic = 0.5 * (velocity[0] * velocity[0] + velocity[1] * velocity[1]);
    double loss = 0;
    std::array<double, 2> slip{};
    for (int axis = 0; axis < 2; ++axis) {
      const CellValues& slope = cell.slopes[axis];
      const double by_density = slope[Fields::mass[0]] + (fields_.phases == 2 ? slope[Fields::mass[1]] : 0);
      loss += reach[axis] *
              std::abs(slope[Fields::energy] + released(slope) + kinetic * by_density -
                       velocity[0] * slope[Fields::momentum[0]] - velocity[1] * slope[Fields::momentum[1]]);
      for (int k = 0; k < 2; ++k)
        slip[k] += reach[axis] * std::abs(slope[Fields::momentum[k]] - velocity[k] * by_density);
    }
    loss += (slip[0] * slip[0] + slip[1] * slip[1]) / density;
    const double heat = centre[Fields::energy] + released(centre) - density * kinetic;
    return loss <= 0.5 * std::abs(heat);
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
    copy_cells(source.later.window(window.start[0], window.start[1], out.nx, out.ny), out, fields.count);
  } else if (window.level < window.source.level) {
    restrict_cells(fields, grid, source, window, out);
  } else {
    Prolongation(fields, grid, source, window).fill(out);
  }
}

}  // namespace abut
