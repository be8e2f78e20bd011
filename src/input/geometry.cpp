#include "abut/input/geometry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <utility>

#include "abut/input/formula.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

Point difference(const Point& a, const Point& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

Point corner_of(const Box& box, int corner) {
  const auto along = [&](int axis) { return (corner >> axis & 1) == 0 ? box.lower[axis] : box.upper[axis]; };
  return {along(0), along(1), along(2)};
}

// The corner that lies farthest in that direction, or with a sign of -1 in the opposite one.
Point farthest_corner(const Box& box, const Point& direction, double sign) {
  const auto along = [&](int axis) { return sign * direction[axis] > 0 ? box.upper[axis] : box.lower[axis]; };
  return {along(0), along(1), along(2)};
}

// The distance of a vector's end from the line through 0 along `axis`, squared.
double off_axis_squared(const Point& vector, const Point& axis) {
  const double along = dot(vector, axis) / dot(axis, axis);
  const Point across = difference(vector, {along * axis[0], along * axis[1], along * axis[2]});
  return dot(across, across);
}

bool inside(const Everywhere& /*shape*/, const Point& /*point*/) {
  return true;
}

bool inside(const Box& box, const Point& point) {
  const auto within = [&](int axis) {
    return point[axis] >= box.lower[axis] && point[axis] <= box.upper[axis];
  };
  return within(0) && within(1) && within(2);
}

bool inside(const Circle& circle, const Point& point) {
  const Point offset = difference(point, circle.center);
  return dot(offset, offset) <= circle.radius * circle.radius;
}

bool inside(const Ellipse& ellipse, const Point& point) {
  Point offset = difference(point, ellipse.center);
  for (int axis = 0; axis < 3; ++axis) offset[axis] /= ellipse.radii[axis];
  return dot(offset, offset) <= 1;
}

bool inside(const HalfSpace& half, const Point& point) {
  return dot(difference(point, half.point), half.normal) >= 0;
}

// By the edges that a ray along x crosses.
bool inside(const Polygon& polygon, const Point& point) {
  bool odd = false;
  const bool on_an_edge =
      polygon.any_edge_between(point[1], point[1], [&](const Point& from, const Point& b) {
        if (point[1] < std::min(from[1], b[1]) || point[1] > std::max(from[1], b[1])) return false;
        const double side = turn(from, b, point);
        if ((from[1] > point[1]) != (b[1] > point[1]) && (side > 0) == (b[1] > from[1])) odd = !odd;
        return side == 0 && point[0] >= std::min(from[0], b[0]) && point[0] <= std::max(from[0], b[0]);
      });
  return on_an_edge || odd;
}

bool inside(const Cylinder& cylinder, const Point& point) {
  const Point axis = difference(cylinder.to, cylinder.from);
  const Point offset = difference(point, cylinder.from);
  const double along = dot(offset, axis);
  return along >= 0 && along <= dot(axis, axis) &&
         off_axis_squared(offset, axis) <= cylinder.radius * cylinder.radius;
}

bool inside(const Where& where, const Point& point) {
  const double value = where.condition->at(point);
  if (std::isnan(value)) {
    throw InputError(fmt::format("{}: the formula has a term that is not a number (at {})",
                                 where.condition->place(),
                                 describe_point(point, where.condition->dimensions())));
  }
  return value != 0;
}

// A convex shape holds a box if it holds the corners.
template <class Convex>
bool holds_corners(const Convex& shape, const Box& box) {
  for (int corner = 0; corner < 8; ++corner) {
    if (!inside(shape, corner_of(box, corner))) return false;
  }
  return true;
}

// These shapes meet a box if they hold its point that is nearest to their own middle.
template <class Convex>
bool crosses_around(const Convex& shape, Point middle, const Box& box) {
  for (int axis = 0; axis < 3; ++axis)
    middle[axis] = std::clamp(middle[axis], box.lower[axis], box.upper[axis]);
  return inside(shape, middle) && !holds_corners(shape, box);
}

bool crosses(const Everywhere& /*shape*/, const Box& /*box*/) {
  return false;
}
bool crosses(const Box& shape, const Box& box) {
  return crosses_around(shape, shape.lower, box);
}
bool crosses(const Circle& circle, const Box& box) {
  return crosses_around(circle, circle.center, box);
}
bool crosses(const Ellipse& ellipse, const Box& box) {
  return crosses_around(ellipse, ellipse.center, box);
}
bool crosses(const HalfSpace& half, const Box& box) {
  return inside(half, farthest_corner(box, half.normal, 1)) &&
         !inside(half, farthest_corner(box, half.normal, -1));
}

bool crosses(const Polygon& polygon, const Box& box) {
  return polygon.any_edge_between(box.lower[1], box.upper[1], [&](const Point& from, const Point& b) {
    const auto apart = [&](int axis) {
      return std::max(from[axis], b[axis]) < box.lower[axis] ||
             std::min(from[axis], b[axis]) > box.upper[axis];
    };
    if (apart(0) || apart(1)) return false;
    const Point left{from[1] - b[1], b[0] - from[0], 0};
    return turn(from, b, farthest_corner(box, left, 1)) >= 0 &&
           turn(from, b, farthest_corner(box, left, -1)) <= 0;
  });
}

bool crosses(const Cylinder& cylinder, const Box& box) {
  const Point axis = difference(cylinder.to, cylinder.from);
  const auto along = [&](double sign) {
    return dot(difference(farthest_corner(box, axis, sign), cylinder.from), axis);
  };
  if (along(1) < 0 || along(-1) > dot(axis, axis)) return false;
  Point middle{};
  for (int k = 0; k < 3; ++k) middle[k] = std::midpoint(box.lower[k], box.upper[k]);
  double reach = 0;
  for (int corner = 0; corner < 4; ++corner)
    reach = std::max(reach, off_axis_squared(difference(corner_of(box, corner), middle), axis));
  const double distance = std::sqrt(off_axis_squared(difference(middle, cylinder.from), axis));
  return distance <= (cylinder.radius + std::sqrt(reach)) * (1 + 1e-12) && !holds_corners(cylinder, box);
}

bool crosses(const Where& where, const Box& box) {
  const auto along = [&](int axis) { return Bounds{box.lower[axis], box.upper[axis]}; };
  const auto [least, most] = where.condition->over({along(0), along(1), along(2), Bounds()});
  return !(least > 0 || most < 0 || (least == 0 && most == 0));
}

std::optional<double> crossing(const Ellipse& ellipse, const Point& point, int axis, double to,
                               double /*precision*/) {
  double left = 1;
  for (int other = 0; other < 3; ++other) {
    const double offset = (point[other] - ellipse.center[other]) / ellipse.radii[other];
    if (other != axis) left -= offset * offset;
  }
  const double reach = ellipse.radii[axis] * std::sqrt(std::max(left, 0.0));
  const bool enters = ellipse.center[axis] - point[axis] > to - ellipse.center[axis];
  return std::clamp(ellipse.center[axis] + (enters ? -reach : reach), point[axis], to);
}

std::optional<double> crossing(const Circle& circle, const Point& point, int axis, double to,
                               double /*precision*/) {
  return crossing(Ellipse{circle.center, {circle.radius, circle.radius, circle.radius}}, point, axis, to, 0);
}

std::optional<double> crossing(const Polygon& polygon, const Point& point, int axis, double to,
                               double /*precision*/) {
  const int across = 1 - axis;
  std::optional<double> found;
  const auto is_second = [&](const Point& a, const Point& b) {
    if ((a[across] > point[across]) == (b[across] > point[across])) return false;
    const double at = a[axis] + (point[across] - a[across]) / (b[across] - a[across]) * (b[axis] - a[axis]);
    return at >= point[axis] && at <= to && std::exchange(found, at).has_value();
  };
  return polygon.any_edge_between(point[1], axis == 1 ? to : point[1], is_second) ? std::nullopt : found;
}

// For a comparison, the secant method on the difference of its sides. Each trial lies a little beyond the
// estimate, so that the bracket closes from both ends.
std::optional<double> crossing(const Where& where, const Point& start, int axis, double to,
                               double precision) {
  if (!where.condition->is_comparison()) return std::nullopt;
  struct Trial {
    double position;
    double margin;
  };
  Point point = start;
  const auto trial_at = [&](double position) {
    point[axis] = position;
    return Trial{position, where.condition->margin_at(point)};
  };
  Trial last = trial_at(to);
  Trial before = trial_at(start[axis]);
  std::array bracket{before, last};
  if (!(before.margin * last.margin < 0)) return std::nullopt;
  for (int trials = 0; trials < 10; ++trials) {
    const double estimate =
        last.position - last.margin * (last.position - before.position) / (last.margin - before.margin);
    if (!(estimate >= bracket[0].position && estimate <= bracket[1].position)) break;
    if (bracket[1].position - bracket[0].position <= precision) return estimate;
    const double nudge = std::copysign(0.4 * precision, estimate - last.position);
    before =
        std::exchange(last, trial_at(std::clamp(estimate + nudge, bracket[0].position, bracket[1].position)));
    if (std::isnan(last.margin)) break;
    bracket[(last.margin < 0) == (bracket[0].margin < 0) ? 0 : 1] = last;
  }
  return std::nullopt;
}

template <class Other>
std::optional<double> crossing(const Other& /*shape*/, const Point& /*point*/, int /*axis*/, double /*to*/,
                               double /*precision*/) {
  return std::nullopt;
}

}  // namespace

std::optional<double> outline_crossing(const Shape& shape, const Point& point, int axis, double to,
                                       double precision) {
  return std::visit([&](const auto& kind) { return crossing(kind, point, axis, to, precision); }, shape);
}

double turn(const Point& a, const Point& b, const Point& c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

bool contains(const Shape& shape, Point point) {
  return std::visit([&](const auto& kind) { return inside(kind, point); }, shape);
}

bool outline_crosses(const Shape& shape, const Box& box) {
  return box.lower != box.upper && std::visit([&](const auto& kind) { return crosses(kind, box); }, shape);
}

bool outline_passes(const Shape& shape, const Box& box) {
  if (!std::holds_alternative<Where>(shape) && !std::holds_alternative<Cylinder>(shape))
    return outline_crosses(shape, box);
  // Their tests are the sharper the smaller the box.
  std::deque<Box> parts{box};
  for (int tests = 0; tests < 256 && !parts.empty(); ++tests, parts.pop_front()) {
    const Box part = parts.front();
    if (!outline_crosses(shape, part)) continue;
    const Point size = difference(part.upper, part.lower);
    const auto axis = std::ranges::max_element(size) - size.begin();
    parts.emplace_back(part).lower[axis] += size[axis] / 2;
    parts.emplace_back(part).upper[axis] = part.lower[axis] + size[axis] / 2;
  }
  return !parts.empty();
}

Box bounding_box(const Shape& shape) {
  if (const auto* box = std::get_if<Box>(&shape)) return *box;
  Box box{{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, HUGE_VAL, HUGE_VAL}};
  for (int axis = 0; axis < 3; ++axis) {
    const auto span = [&](double a, double b, double margin) {
      box.lower[axis] = std::min(a, b) - margin;
      box.upper[axis] = std::max(a, b) + margin;
    };
    if (const auto* circle = std::get_if<Circle>(&shape)) {
      span(circle->center[axis], circle->center[axis], circle->radius);
    } else if (const auto* ellipse = std::get_if<Ellipse>(&shape)) {
      span(ellipse->center[axis], ellipse->center[axis], ellipse->radii[axis]);
    } else if (const auto* polygon = std::get_if<Polygon>(&shape)) {
      span(polygon->least()[axis], polygon->most()[axis], 0);
    } else if (const auto* cylinder = std::get_if<Cylinder>(&shape)) {
      Point unit{};
      unit[axis] = 1;
      span(cylinder->from[axis], cylinder->to[axis],
           cylinder->radius * std::sqrt(off_axis_squared(unit, difference(cylinder->to, cylinder->from))));
    } else if (const auto* half = std::get_if<HalfSpace>(&shape)) {
      if (half->normal[(axis + 1) % 3] == 0 && half->normal[(axis + 2) % 3] == 0)
        span(half->point[axis], std::copysign(HUGE_VAL, half->normal[axis]), 0);
    }
  }
  return box;
}

int cost_of(const Shape& shape) {
  if (const auto* where = std::get_if<Where>(&shape)) return 1 + where->condition->size() / 2;
  if (const auto* polygon = std::get_if<Polygon>(&shape)) return 2 + polygon->edges_in_a_slab() / 4;
  return std::holds_alternative<Cylinder>(shape) ? 3 : 1;
}

std::string describe_point(Point point, int dimensions) {
  std::string text;
  for (int axis = 0; axis < dimensions; ++axis)
    text += fmt::format("{}{} = {:.6g}", axis == 0 ? "" : ", ", "xyz"[axis], point[axis]);
  return text;
}

}  // namespace abut
