// Limited linear interpolation in coarse cells. Each lane takes one parent, wherever in the window it lies.
#include "resample.hpp"

namespace abut {
namespace {

ABUT_INLINE Pack minmod(Pack a, Pack b) {
  return max(min(a, b), min(max(a, b), Pack(0.0)));
}

using LaneValues = std::array<double, lanes>;

// `Dimensions` is 3, or 2 for 1D too.
template <int Dimensions>
class Prolongation {
 public:
  Prolongation(const Fields& fields, const Grid& grid, const ResampleSource& source, const Window& window,
               const PatchView& out)
      : fields_(fields),
        grid_(grid),
        source_(source),
        window_(window),
        out_(out),
        shift_(window.level - window.source.level),
        children_(along_axes(grid.dimensions(), 1 << shift_, 1)),
        width_(1.0 / (1 << shift_)) {}

  void fill() {
    const CellIndex first = window_.start >> shift_;
    const CellIndex last = (window_.start + out_.size - one_cell) >> shift_;
    for_each_index(first, last - first + one_cell, [&](const CellIndex& parent) {
      parents_[count_++] = parent;
      if (count_ == lanes || parent == last) fill_children();
    });
  }

 private:
  template <class Term>
  ABUT_INLINE static Pack over_axes(const Term& term) {
    return Dimensions == 2 ? term(0) + term(1) : term(0) + term(1) + term(2);
  }

  void fill_children() {
    // Slopes turn about the centroid of the children, which in a ring lies beyond its middle.
    std::array<Pack, Dimensions> centroid;
    centroid.fill(0.5);
    if (const int axis = grid_.radial_axis(); axis != MeshSpec::no_radius) {
      LaneValues of_lane{};
      for (int k = 0; k < count_; ++k)
        of_lane[k] =
            grid_.centroid(window_.source.level, axis, source_.origin[axis] + parents_[k][axis], width_);
      centroid[axis] = load(of_lane.data());
    }
    Mask linear = find_slopes();
    linear = source_.order == ProlongationOrder::constant ? no_lanes() : linear && admissible(centroid);
    for (int axis = 0; axis < Dimensions; ++axis) {
      for (int f = 0; f < fields_.transported; ++f) slopes_[axis][f] = only_where(linear, slopes_[axis][f]);
    }
    for_each_index({}, children_, [&](const CellIndex& child) {
      std::array<Pack, Dimensions> away;
      for (int axis = 0; axis < Dimensions; ++axis)
        away[axis] = (child[axis] + 0.5) * width_ - centroid[axis];
      put_child(child, away);
    });
    count_ = 0;
  }

  ABUT_INLINE void put_child(const CellIndex& child, const std::array<Pack, Dimensions>& away) const {
    alignas(64) std::array<LaneValues, Fields::max_count> values;
    const int count = fields_.count;
    for (int f = 0; f < count; ++f) {
      const auto change = [&](int axis) { return away[axis] * slopes_[axis][f]; };
      store(values[f].data(), f < fields_.transported ? centre_[f] + over_axes(change) : centre_[f]);
    }
    const std::ptrdiff_t pitch = out_.pitch;
    for (int k = 0; k < count_; ++k) {
      const CellIndex cell = parents_[k] * children_ + child - window_.start;
      const auto inside = [&](int axis) { return cell[axis] >= 0 && cell[axis] < out_.size[axis]; };
      if (!inside(0) || !inside(1) || !inside(2)) continue;
      double* to = out_.at(cell);
      for (int f = 0; f < count; ++f) to[f * pitch] = values[f][k];
    }
  }

  // Of the cells at those offsets from the source's first, at the window's time.
  ABUT_INLINE void gather(const std::array<std::ptrdiff_t, lanes>& offsets, int fields,
                          PackValues& out) const {
    const double fraction = source_.time_fraction;
    const double* earlier = source_.earlier.data;
    const double* later = source_.later.data;
    const std::ptrdiff_t pitch = source_.later.pitch;
    if (fraction == 0 || earlier == later) {
      for (int f = 0; f < fields; ++f) out[f] = gather_lanes(earlier + f * pitch, offsets);
      return;
    }
    for (int f = 0; f < fields; ++f) {
      const Pack start = gather_lanes(earlier + f * pitch, offsets);
      out[f] = start + fraction * (gather_lanes(later + f * pitch, offsets) - start);
    }
  }

  // Per cell width. Returns the lanes that may use them.
  Mask find_slopes() {
    const PatchView& view = source_.later;
    const Pack zero(0.0);
    std::array<std::ptrdiff_t, lanes> here{};
    for (int k = 0; k < count_; ++k) here[k] = view.at(parents_[k]) - view.data;
    gather(here, fields_.count, centre_);

    Mask rough = no_lanes();
    if (grid_.dimensions() == 1) std::fill_n(slopes_[1].begin(), fields_.transported, zero);
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      // At the patch's edge the two differences are both taken inward, and the cell beyond the other
      // neighbour stands in for the missing one.
      const std::ptrdiff_t step = view.stride(axis);
      std::array<std::array<std::ptrdiff_t, lanes>, 2> beside{};
      Mask is_first = no_lanes();
      Mask is_last = no_lanes();
      for (int k = 0; k < count_; ++k) {
        const bool first = parents_[k][axis] == 0;
        const bool last = parents_[k][axis] == view.size[axis] - 1;
        beside[0][k] = here[k] + (first ? 2 * step : -step);
        beside[1][k] = here[k] + (last ? -2 * step : step);
        is_first = is_first || lane_numbers() == Pack(first ? k : -1);
        is_last = is_last || lane_numbers() == Pack(last ? k : -1);
      }
      std::array<PackValues, 2> others;
      for (int side = 0; side < 2; ++side)
        gather(beside[side], fields_.solid == Fields::absent ? fields_.transported : fields_.count,
               others[side]);
      const auto differences = [&](int f) __attribute__((always_inline)) {
        const Pack lower = centre_[f] - others[0][f];
        const Pack upper = others[1][f] - centre_[f];
        const Pack beyond = others[0][f] - others[1][f];
        return std::array{select(is_first, upper, select(is_last, beyond, lower)),
                          select(is_first, beyond, select(is_last, lower, upper))};
      };
      const auto varies = [&](int f, double limit) __attribute__((always_inline)) {
        const auto [lower, upper] = differences(f);
        return abs(lower) + abs(upper) > Pack(limit);
      };
      // Slopes across a wall mean nothing, and across an interface they would disturb the pressure.
      if (fields_.solid != Fields::absent) rough = rough || varies(fields_.solid, 0);
      for (int i = 0; i < fields_.stored_fractions(); ++i)
        rough = rough || varies(Fields::fraction[i], tuning::prolonged_fraction_jump);
      for (int f = 0; f < fields_.transported; ++f) {
        const auto [lower, upper] = differences(f);
        slopes_[axis][f] = minmod(lower, upper);
      }
      // Fractions that are limited one by one would not add up to 1, and their masses and energy would not
      // fit them.
      if (fields_.phases <= 2) continue;
      Pack sum = zero;
      for (int i = 0; i < fields_.phases; ++i) sum += slopes_[axis][Fields::fraction[i]];
      rough = rough || abs(sum) > Pack(1e-15);
    }
    return !rough;
  }

  // The lanes in which every child keeps its fractions in range, and half its parent's masses and internal
  // energy.
  [[nodiscard]] Mask admissible(const std::array<Pack, Dimensions>& centroid) const {
    // Toward the farthest child, of what has these slopes.
    const auto spread_of = [&](const auto& slope) __attribute__((always_inline)) {
      return over_axes([&](int axis) { return (centroid[axis] - 0.5 * width_) * abs(slope(axis)); });
    };
    const auto spread = [&](int f) { return spread_of([&](int axis) { return slopes_[axis][f]; }); };
    Mask too_steep = no_lanes();
    for (int i = 0; i < fields_.stored_fractions(); ++i) {
      const Pack z = centre_[Fields::fraction[i]];
      too_steep = too_steep ||
                  spread(Fields::fraction[i]) > min(z - fields_.trace.fraction(), fields_.trace.full() - z);
    }

    Pack density(0.0);
    std::array<Pack, Dimensions> by_density;
    by_density.fill(0.0);
    for (int i = 0; i < fields_.phases; ++i) {
      const int mass = Fields::mass[i];
      density += centre_[mass];
      for (int axis = 0; axis < Dimensions; ++axis) by_density[axis] += slopes_[axis][mass];
      too_steep = too_steep || spread(mass) > 0.5 * centre_[mass];
      for (const int f :
           {fields_.carried[Fields::reactant(i)], fields_.carried[Fields::desensitisation(i)]}) {
        if (f == Fields::absent) continue;
        const Pack rest = spread_of([&](int axis) { return slopes_[axis][mass] - slopes_[axis][f]; });
        too_steep = too_steep || spread(f) > centre_[f] || rest > centre_[mass] - centre_[f];
      }
    }

    // The change of rho e toward the corners: its linear part, and a bound on the rest.
    std::array<Pack, Dimensions> velocity;
    for (int k = 0; k < Dimensions; ++k) velocity[k] = centre_[fields_.momentum(k)] / density;
    const Pack kinetic = 0.5 * over_axes([&](int k) { return velocity[k] * velocity[k]; });
    const Pack linear = spread_of([&](int axis) {
      const PackValues& slope = slopes_[axis];
      Pack change = slope[Fields::energy] + released(slope) + kinetic * by_density[axis];
      for (int k = 0; k < Dimensions; ++k) change -= velocity[k] * slope[fields_.momentum(k)];
      return change;
    });
    const Pack slips = over_axes([&](int k) {
      const Pack slip = spread_of(
          [&](int axis) { return slopes_[axis][fields_.momentum(k)] - velocity[k] * by_density[axis]; });
      return slip * slip;
    });
    const Pack heat = centre_[Fields::energy] + released(centre_) - density * kinetic;
    return !too_steep && linear + slips / density <= 0.5 * abs(heat);
  }

  // The heat of reaction that has been set free, which the stored energy leaves out.
  [[nodiscard]] ABUT_INLINE Pack released(const PackValues& values) const {
    Pack heat(0.0);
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
  const PatchView& out_;
  int shift_;
  CellIndex children_;  // of a parent
  double width_;        // of a child
  std::array<CellIndex, lanes> parents_;
  int count_ = 0;  // of those
  PackValues centre_;
  std::array<PackValues, Dimensions> slopes_;
};

}  // namespace

void prolong(const Fields& fields, const Grid& grid, const ResampleSource& source, const Window& window,
             const PatchView& out) {
  if (grid.dimensions() == 3) {
    Prolongation<3>(fields, grid, source, window, out).fill();
  } else {
    Prolongation<2>(fields, grid, source, window, out).fill();
  }
}

}  // namespace abut
