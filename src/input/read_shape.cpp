// The shape of a region.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "abut/input/formula.hpp"
#include "abut/input/geometry.hpp"
#include "abut/input/limits.hpp"
#include "abut/input/units.hpp"
#include "readers.hpp"

namespace abut {
namespace {

Circle read_circle(Section keys, int dimensions) {
  Circle circle;
  circle.center = keys.point("center", Quantity::length, dimensions);
  keys.required("radius", circle.radius, Quantity::length, Range::positive);
  return circle;
}

Ellipse read_ellipse(Section keys, int dimensions) {
  Ellipse ellipse;
  ellipse.center = keys.point("center", Quantity::length, dimensions);
  const Point radii = keys.point("radii", Quantity::length, dimensions);
  for (int axis = 0; axis < dimensions; ++axis) {
    if (radii[axis] <= 0) keys.fail("radii", fmt::format("must be positive, but one is {:g}", radii[axis]));
    ellipse.radii[axis] = radii[axis];
  }
  return ellipse;
}

HalfSpace read_half_space(Section keys, int dimensions) {
  HalfSpace half;
  half.point = keys.point("point", Quantity::length, dimensions);
  half.normal = keys.point("normal", Quantity::length, dimensions);
  if (half.normal == Point{}) keys.fail("normal", "must not be zero");
  // By a power of two, which is exact, so that no product with it overflows or vanishes.
  const int size =
      std::ilogb(std::max({std::abs(half.normal[0]), std::abs(half.normal[1]), std::abs(half.normal[2])}));
  for (double& entry : half.normal) entry = std::ldexp(entry, -size);
  return half;
}

Cylinder read_cylinder(Section keys) {
  Cylinder cylinder;
  cylinder.from = keys.point("from", Quantity::length, 3);
  cylinder.to = keys.point("to", Quantity::length, 3);
  const double length = std::hypot(cylinder.to[0] - cylinder.from[0], cylinder.to[1] - cylinder.from[1],
                                   cylinder.to[2] - cylinder.from[2]);
  if (!std::isnormal(length * length))
    keys.fail("to", "must differ from 'from', by a length that can be squared");
  keys.required("radius", cylinder.radius, Quantity::length, Range::positive);
  return cylinder;
}

// A file has a list of pairs, and an option one list of all the numbers.
std::vector<Point> read_points(Section& keys) {
  const std::string key = "points";
  std::vector<NodePtr> numbers;
  for (const NodePtr& item : keys.scalars(key)) {
    if (keys.overridden(key)) {
      numbers.push_back(item);
    } else if (item->kind == YamlNode::Kind::list && item->items.size() == 2) {
      numbers.insert(numbers.end(), item->items.begin(), item->items.end());
    } else {
      keys.fail(key,
                fmt::format("must be a list of pairs [x, y], but entry {} is not one", numbers.size() / 2));
    }
  }
  if (numbers.size() % 2 != 0) keys.fail(key, "must have an x and a y for each point");
  if (numbers.size() / 2 > limits::polygon_points) {
    keys.fail(key,
              fmt::format("{} points are above the limit of {}", numbers.size() / 2, limits::polygon_points));
  }
  std::vector<Point> points(numbers.size() / 2);
  std::vector<NodePtr> resolved;
  for (std::size_t k = 0; k < points.size(); ++k) {
    YamlNode pair;
    pair.kind = YamlNode::Kind::list;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      points[k][axis] = keys.number(key, *numbers[2 * k + axis], Quantity::length, Range::any);
      pair.items.push_back(literal_node(format_number(points[k][axis])));
    }
    resolved.push_back(std::make_shared<YamlNode>(pair));
  }
  keys.check_units_alike(key, numbers);
  keys.record(key, resolved);
  return points;
}

Polygon read_polygon(Section keys) {
  std::vector<Point> points = read_points(keys);
  if (points.size() > 1 && points.back() == points.front()) points.pop_back();
  const std::size_t count = points.size();
  if (count < 3) keys.fail("points", fmt::format("needs at least 3 points, but has {}", count));
  const auto straddles = [&](std::size_t edge, std::size_t other) {
    const auto side = [&](std::size_t k) {
      return turn(points[edge], points[(edge + 1) % count], points[k % count]);
    };
    return (side(other) < 0 && side(other + 1) > 0) || (side(other) > 0 && side(other + 1) < 0);
  };
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = i + 2; j < count; ++j) {
      if (straddles(i, j) && straddles(j, i)) {
        keys.fail("points",
                  fmt::format("the edges that start at points {} and {} cross; list the points in order "
                              "around the outline",
                              i, j));
      }
    }
  }
  double twice_area = 0;
  for (std::size_t k = 2; k < count; ++k) twice_area += turn(points[0], points[k - 1], points[k]);
  if (!std::isnormal(twice_area)) keys.fail("points", "must enclose an area that is finite and not zero");
  return Polygon(points);
}

Where read_where(Section& section, int dimensions) {
  Where where{read_formula(section, "where", {dimensions})};
  if (!where.condition->is_condition())
    section.fail("where", "must be a condition, such as \"x < 0.5\"; join conditions with && and ||");
  return where;
}

}  // namespace

Words shape_keys() {
  return {"box", "circle", "sphere", "ellipse", "half_space", "polygon", "cylinder", "where"};
}

Shape read_shape(Section& section, int dimensions) {
  Words given = shape_keys();
  std::erase_if(given, [&](const std::string& key) { return !section.uses(key); });
  if (given.empty()) return Everywhere();
  if (given.size() > 1)
    section.fail(given[1],
                 fmt::format("a region has one shape, but this has both '{}' and '{}'", given[0], given[1]));
  const std::string& key = given[0];
  if ((key == "polygon" && dimensions != 2) || (key == "cylinder" && dimensions != 3))
    section.fail(key,
                 fmt::format("is a shape in {}D, but the mesh is {}D", key == "polygon" ? 2 : 3, dimensions));
  if (key == "box") return read_box(section, dimensions);
  if (key == "ellipse") return read_ellipse(section.section(key, {"center", "radii"}), dimensions);
  if (key == "half_space") return read_half_space(section.section(key, {"point", "normal"}), dimensions);
  if (key == "polygon") return read_polygon(section.section(key, {"points"}));
  if (key == "cylinder") return read_cylinder(section.section(key, {"from", "to", "radius"}));
  if (key == "where") return read_where(section, dimensions);
  return read_circle(section.section(key, {"center", "radius"}), dimensions);
}

}  // namespace abut
