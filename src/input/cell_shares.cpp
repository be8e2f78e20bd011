#include "abut/input/cell_shares.hpp"

#include <cmath>
#include <numeric>

#include "abut/input/geometry.hpp"
#include "quadrature_rules.hpp"

namespace abut {
namespace {

// A shape that is less than this many cells across gets a tolerance that is smaller in proportion.
constexpr double resolved_width = 100;

// With more regions in a box, its panels are equal ones.
constexpr std::size_t most_fitted_regions = 4;

constexpr double least_share = 1e-14;

Point middle_of(const Box& box) {
  const auto along = [&](int axis) { return std::midpoint(box.lower[axis], box.upper[axis]); };
  return {along(0), along(1), along(2)};
}

// Calls visit(axis, position) for the planes that hold the shape's flat faces, its extremes and its corners.
template <class Visitor>
void for_each_face(const Shape& shape, const Box& near, Visitor visit) {
  const auto visit_point = [&](const Point& point) {
    for (int axis = 0; axis < 3; ++axis) visit(axis, point[axis]);
  };
  const auto* polygon = std::get_if<Polygon>(&shape);
  if (polygon == nullptr) {
    const Box bounds = bounding_box(shape);
    visit_point(bounds.lower);
    visit_point(bounds.upper);
    return;
  }
  polygon->any_edge_between(near.lower[1], near.upper[1], [&](const Point& from, const Point& to) {
    const auto meets = [&](int axis) {
      return std::max(from[axis], to[axis]) >= near.lower[axis] &&
             std::min(from[axis], to[axis]) <= near.upper[axis];
    };
    if (meets(0) && meets(1)) {
      visit_point(from);
      visit_point(to);
    }
    return false;
  });
}

}  // namespace

const std::vector<Share>& CellCutter::painted(std::array<int, 3> cell, const RegionStack& candidates) {
  const Point centre = cells_.centre(cell);
  const Share whole{top(candidates, centre), 1, centre};
  shares_.clear();
  if (whole.region == no_region) return shares_;
  if (cells_.mesh().painting == Painting::volume && !regions_[whole.region].solid) {
    exact(cell, candidates);
    std::erase_if(shares_, [&](const Share& share) { return regions_[share.region].solid; });
  }
  if (shares_.empty() || (shares_.size() == 1 && shares_[0].region == whole.region)) return shares_ = {whole};
  double fluid = 0;
  for (const Share& share : shares_) fluid += share.volume;
  for (Share& share : shares_) share.volume /= fluid;
  return shares_;
}

const std::vector<Share>& CellCutter::exact(std::array<int, 3> cell, const RegionStack& candidates) {
  const Box box = cells_.extent(Block::of(cell), 0);
  const bool filled = find_showing(regions_, candidates, inside(box), showing_);
  if (filled && showing_.size() == 1) return shares_ = {{showing_[0], 1, cells_.centre(cell)}};
  tally_.clear();
  split_at_faces(box, showing_, filled, 18);
  double total = 0;
  for (const Holding& held : tally_) total += held.volume;
  shares_.clear();
  for (const Holding& held : tally_) {
    if (held.region == no_region || held.volume <= least_share * total) continue;
    Point centroid = held.moment;
    for (double& entry : centroid) entry /= held.volume;
    shares_.push_back({held.region, held.volume / total,
                       top(showing_, centroid) == held.region ? centroid : held.in_largest});
  }
  return shares_;
}

CellCutter::Holding& CellCutter::holding(Tally& tally, std::size_t region) {
  const auto found = std::ranges::find(tally, region, &Holding::region);
  return found != tally.end() ? *found : tally.emplace_back(Holding{region});
}

void CellCutter::add(Tally& tally, std::size_t region, const Box& piece, Point point) const {
  Holding& held = holding(tally, region);
  const double volume = cells_.volume(piece);
  held.volume += volume;
  for (int axis = 0; axis < 3; ++axis) held.moment[axis] += volume * point[axis];
  if (volume <= held.largest) return;
  held.largest = volume;
  held.in_largest = point;
}

// So that an outline on a face cuts neither of the boxes beside it.
Box CellCutter::inside(const Box& box) const {
  Box inner = box;
  for (int axis = 0; axis < cells_.mesh().dimensions; ++axis) {
    const double inset = std::min(cells_.slack(axis), (box.upper[axis] - box.lower[axis]) / 4);
    inner.lower[axis] += inset;
    inner.upper[axis] -= inset;
  }
  return inner;
}

std::size_t CellCutter::top(std::span<const std::size_t> regions, Point point) {
  work_ += regions.empty() ? 0 : static_cast<double>(regions.size()) + cost_of(regions_[regions[0]].shape);
  return top_region(regions_, regions, point);
}

// From 0 to 1: how well the cells resolve the narrowest of these shapes, or else the domain.
double CellCutter::resolution(const RegionStack& regions) const {
  const MeshSpec& mesh = cells_.mesh();
  double narrowest = resolved_width;
  for (const std::size_t region : regions) {
    const Box bounds = bounding_box(regions_[region].shape);
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      const double width =
          std::min(bounds.upper[axis], mesh.upper[axis]) - std::max(bounds.lower[axis], mesh.lower[axis]);
      narrowest = std::min(narrowest, std::max(width / mesh.spacing(axis), 1.0));
    }
  }
  return narrowest / resolved_width;
}

void CellCutter::split_at_faces(const Box& box, const RegionStack& showing, bool filled,
                                int splits_left) {  // NOLINT(misc-no-recursion): bounded
  const Box inner = inside(box);
  work_ += 20 + static_cast<double>(showing.size());
  if (showing.size() == (filled ? 1U : 0U))
    return add(tally_, filled ? showing[0] : no_region, box, middle_of(box));

  std::array<std::vector<double>, 3> faces;
  for (const std::size_t region : showing) {
    for_each_face(regions_[region].shape, inner, [&](int axis, double position) {
      if (position > inner.lower[axis] && position < inner.upper[axis]) faces[axis].push_back(position);
    });
  }
  auto* most = std::ranges::max_element(faces, {}, &std::vector<double>::size);
  if (most->empty() || splits_left == 0) {
    const Quadrature& rule = quadratures.at(cells_.mesh().dimensions - 1);
    return integrate(box, showing, rule.tolerance * resolution(showing) * cells_.volume(box), rule.halvings);
  }
  const auto median = most->begin() + std::ssize(*most) / 2;
  std::ranges::nth_element(*most, median);
  std::array halves{box, box};
  halves[0].upper[most - faces.data()] = halves[1].lower[most - faces.data()] = *median;
  for (const Box& half : halves) {
    RegionStack in_half;
    const bool half_is_filled = find_showing(regions_, showing, inside(half), in_half);
    split_at_faces(half, in_half, half_is_filled, splits_left - 1);
  }
}

void CellCutter::integrate(const Box& box, const RegionStack& candidates, double tolerance,
                           int halvings_left) {  // NOLINT(misc-no-recursion): bounded
  RegionStack showing;
  const bool filled = find_showing(regions_, candidates, inside(box), showing);
  if (showing.size() == (filled ? 1U : 0U))
    return add(tally_, filled ? showing[0] : no_region, box, middle_of(box));

  const int dimensions = cells_.mesh().dimensions;
  const Quadrature& rule = quadratures.at(dimensions - 1);
  const std::optional<int> axis = dimensions == 1 ? 0 : axis_across(box, showing);
  if (axis || halvings_left == 0) {
    // Each rule's error is estimated by the next.
    const std::array<LineRule, 3> fitted{{{ends_and_middle}, {three_points}, {four_points}}};
    const std::array<LineRule, 2> even{{{two_points, rule.fewer_panels}, {two_points, rule.panels}}};
    const std::array<LineRule, 1> unseen{{{two_points, 1}}};
    std::span<const LineRule> rules =
        showing.size() <= most_fitted_regions ? std::span<const LineRule>(fitted) : even;
    // The other shapes have been split at their extremes, and have no use for the first.
    const auto may_bulge = [&](std::size_t region) {
      return std::holds_alternative<Where>(regions_[region].shape) ||
             std::holds_alternative<Cylinder>(regions_[region].shape);
    };
    if (rules.size() == fitted.size() && std::ranges::none_of(showing, may_bulge)) rules = rules.subspan(1);
    if (halvings_left == 0) rules = axis ? rules.last(1) : std::span(unseen);
    missed_a_kink_ = false;
    Tally fine = along_lines(box, showing, axis.value_or(0), rules.front());
    bool is_settled = halvings_left == 0;
    for (std::size_t k = 1; k < rules.size() && !is_settled; ++k) {
      Tally coarse = std::exchange(fine, along_lines(box, showing, *axis, rules[k]));
      // Across a kink the rules agree only by chance.
      if (missed_a_kink_ && showing.size() == (filled ? 2U : 1U)) break;
      is_settled = fine.size() > 1 && std::ranges::all_of(fine, [&](const Holding& held) {
                     return std::abs(held.volume - holding(coarse, held.region).volume) <= tolerance;
                   });
    }
    if (is_settled) {
      for (const Holding& part : fine) {
        Holding& held = holding(tally_, part.region);
        held.volume += part.volume;
        for (int k = 0; k < 3; ++k) held.moment[k] += part.moment[k];
        if (part.largest > held.largest) held.in_largest = part.in_largest;
        held.largest = std::max(held.largest, part.largest);
      }
      return;
    }
  }
  const Point middle = middle_of(box);
  for (int corner = 0; corner < 1 << dimensions; ++corner) {
    Box part = box;
    for (int k = 0; k < dimensions; ++k) ((corner >> k & 1) == 0 ? part.upper : part.lower)[k] = middle[k];
    integrate(part, showing, tolerance / dimensions, halvings_left - 1);
  }
}

// The axis along which most lines meet an outline, if one is seen.
std::optional<int> CellCutter::axis_across(const Box& box, const RegionStack& regions) {
  const int dimensions = cells_.mesh().dimensions;
  const Box inner = inside(box);
  const std::array planes{inner.lower, middle_of(box), inner.upper};
  constexpr std::array strides{1, 3, 9, 27};
  std::array<std::size_t, 27> found{};
  std::array<int, 3> changes{};
  for (int n = 0; n < strides.at(dimensions); ++n) {
    found[n] = top(regions, {planes[n % 3][0], planes[n / 3 % 3][1], planes[n / 9][2]});
    for (int axis = 0; axis < dimensions; ++axis)
      changes[axis] += n / strides[axis] % 3 > 0 && found[n] != found[n - strides[axis]] ? 1 : 0;
  }
  if (std::ranges::max(changes) > 0)
    return static_cast<int>(std::ranges::max_element(changes) - changes.begin());
  // A film may pass between those points.
  for (int axis = 0; axis < dimensions; ++axis) {
    if (along_lines(box, regions, axis, {one_point, 1}).size() > 1) return axis;
  }
  return std::nullopt;
}

}  // namespace abut
