// One quadrature of a box that outlines cross: where its lines lie, and the regions that each meets.
// cell_shares.cpp chooses the boxes and the rules.
#include <cmath>
#include <numeric>

#include "abut/input/cell_shares.hpp"
#include "abut/input/geometry.hpp"
#include "quadrature_rules.hpp"

namespace abut {

// Where the outline leaves the box through the faces at the lines' ends, their lengths have a kink. These are
// the panels between such places (Saye, SIAM J. Sci. Comput. 37, 2015), or else equal ones. `edges` is the
// box within the faces, and is flat along an axis on which the lines already have their place.
CellCutter::Cuts CellCutter::panels(const Box& box, const Box& edges, const RegionStack& regions, int axis,
                                    const LineRule& rule) {
  Cuts cuts;
  for (int k = 0; k <= std::max(rule.panels, 1); ++k)
    cuts.at[cuts.count++] = std::lerp(box.lower[axis], box.upper[axis], 1.0 * k / std::max(rule.panels, 1));
  if (rule.panels > 0) return cuts;
  for (int corner = 0; corner < 4; ++corner) {
    Point point = edges.lower;
    bool is_new = true;
    for (int k = 0; k < 2; ++k) {
      const int other = (axis + 1 + k) % 3;
      if ((corner >> k & 1) == 0) continue;
      is_new = is_new && edges.upper[other] > edges.lower[other];
      point[other] = edges.upper[other];
    }
    if (!is_new) continue;
    for (const std::size_t region : regions) add_kinks(region, point, axis, edges.upper[axis], cuts);
  }
  std::sort(cuts.at.begin(), cuts.at.begin() + cuts.count);
  return cuts;
}

// Where the region's outline meets an edge from `start` up to `to`. A round shape may do so on both sides of
// its centre.
void CellCutter::add_kinks(std::size_t region, const Point& start, int axis, double to, Cuts& cuts) {
  const Shape& shape = regions_[region].shape;
  if (std::holds_alternative<Everywhere>(shape)) return;
  const auto* circle = std::get_if<Circle>(&shape);
  const auto* ellipse = std::get_if<Ellipse>(&shape);
  const double centre = circle != nullptr    ? circle->center[axis]
                        : ellipse != nullptr ? ellipse->center[axis]
                                             : to;
  const std::span alone(&region, 1);
  Point from = start;
  std::size_t first = top(alone, from);
  for (const double position : {std::clamp(centre, start[axis], to), to}) {
    if (position == from[axis]) continue;
    Point end = from;
    end[axis] = position;
    const LineEnd last{position, top(alone, end)};
    if (last.region != first)
      cuts.at.at(cuts.count++) = find_crossing(alone, from, axis, first, last,
                                               quadratures.at(cells_.mesh().dimensions - 1).bisections);
    from = end;
    first = last.region;
  }
}

CellCutter::Tally CellCutter::along_lines(const Box& box, const RegionStack& regions, int axis,
                                          const LineRule& rule) {
  const int dimensions = cells_.mesh().dimensions;
  const Box inner = inside(box);
  Tally tally;
  // A line stands for the piece of the box whose width is its weight. `visit` returns the pattern of what
  // it met, which is the same throughout a panel that has no kink.
  const auto for_each_line = [&](int across, const Box& edges, Box piece, const auto& visit) {
    const Cuts cuts = panels(box, edges, regions, across, rule);
    int patterns = 0;
    for (int k = 1; k < cuts.count; ++k) {
      const double width = cuts.at[k] - cuts.at[k - 1];
      std::optional<int> pattern;
      for (const auto& [place, weight] : rule.points) {
        Box fixed = edges;
        const double position = fixed.lower[across] = fixed.upper[across] = cuts.at[k - 1] + place * width;
        piece.lower[across] = position - 0.5 * weight * width;
        piece.upper[across] = position + 0.5 * weight * width;
        if (width == 0) continue;
        const int found = visit(fixed, piece);
        missed_a_kink_ = missed_a_kink_ || std::exchange(pattern, found).value_or(found) != found;
      }
      patterns = (31 * patterns + pattern.value_or(0) + 1) % 1'000'003;
    }
    return patterns;
  };
  const auto take_line = [&](const Box& ends, const Box& piece) {
    Line line{axis, piece, ends.lower, 100, tally, 0};
    const std::size_t first = top(regions, ends.lower);
    const std::size_t last = top(regions, ends.upper);
    walk(line, regions, {inner.lower[axis], first}, {inner.upper[axis], last},
         quadratures.at(dimensions - 1).bisections);
    line.point[axis] = std::midpoint(line.piece.lower[axis], box.upper[axis]);
    add(tally, last, line.piece, line.point);
    return 2 * line.crossings + (first == regions[0] ? 1 : 0);
  };
  const auto take_sheet = [&](const Box& edges, const Box& piece) {
    return for_each_line((axis + 1) % dimensions, edges, piece, take_line);
  };
  if (dimensions == 1) take_line(inner, box);
  if (dimensions == 2) take_sheet(inner, box);
  if (dimensions == 3) for_each_line((axis + 2) % 3, inner, box, take_sheet);
  return tally;
}

// Tallies each region that ends between two points of the line. With one outline between them, a line whose
// ends lie in different regions is taken to cross it once.
void CellCutter::walk(Line& line, const RegionStack& regions, const LineEnd& from, const LineEnd& to,
                      int halvings_left) {  // NOLINT(misc-no-recursion): bounded
  Box stretch{line.point, line.point};
  stretch.lower[line.axis] = from.position;
  stretch.upper[line.axis] = to.position;
  const auto halve = [&](const RegionStack& among) {
    line.point[line.axis] = std::midpoint(from.position, to.position);
    const LineEnd middle{line.point[line.axis], top(among, line.point)};
    walk(line, among, from, middle, halvings_left - 1);
    walk(line, among, middle, to, halvings_left - 1);
  };
  const bool may_search =
      halvings_left > 0 && (from.region == to.region || regions.size() > 2) && line.searches-- > 0;
  if (may_search) {
    work_ += 4 * cost_of(regions_[regions[0]].shape);
    const auto crosses = [&](std::size_t region) { return outline_crosses(regions_[region].shape, stretch); };
    if (regions.size() > 2) {
      RegionStack showing;
      const bool filled = find_showing(regions_, regions, stretch, showing);
      if (showing.size() > (filled ? 1U : 0U))
        return showing.size() > 2 ? halve(showing) : walk(line, showing, from, to, halvings_left);
    } else if (std::ranges::any_of(regions, crosses)) {
      return halve(regions);
    }
  }
  if (from.region == to.region) return;
  const Shape& shape = regions_[regions[0]].shape;
  if (std::holds_alternative<Polygon>(shape) && halvings_left > 0 && line.searches-- > 0 &&
      !outline_crossing(shape, stretch.lower, line.axis, to.position, 0))
    return halve(regions);
  ++line.crossings;

  Box piece = line.piece;
  const double crossing = find_crossing(regions, stretch.lower, line.axis, from.region, to, halvings_left);
  piece.upper[line.axis] = line.piece.lower[line.axis] = crossing;
  line.point[line.axis] = std::midpoint(piece.lower[line.axis], crossing);
  add(line.tally, from.region, piece, line.point);
}

// Where the region `first` ends, on the line from `point` up to `to`.
double CellCutter::find_crossing(std::span<const std::size_t> regions, Point point, int axis,
                                 std::size_t first, LineEnd to, int halvings) {
  if (regions.size() <= 2 && (first == regions[0]) != (to.region == regions[0])) {
    if (const auto found = outline_crossing(regions_[regions[0]].shape, point, axis, to.position,
                                            std::ldexp(to.position - point[axis], -halvings)))
      return *found;
  }
  double from = point[axis];
  for (; halvings > 0; --halvings) {
    point[axis] = std::midpoint(from, to.position);
    (top(regions, point) == first ? from : to.position) = point[axis];
  }
  return std::midpoint(from, to.position);
}

}  // namespace abut
