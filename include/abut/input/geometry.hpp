// Where the shapes of a case lie.
#pragma once

#include "abut/input/case.hpp"

namespace abut {

// Throws InputError if the shape is a formula that has no value there.
bool contains(const Shape& shape, Point point);

// True if the shape's outline may pass through the box. If false, the shape holds all of the box or none.
bool outline_crosses(const Shape& shape, const Box& box);
// The same, after a closer look, which gives fewer false alarms.
bool outline_passes(const Shape& shape, const Box& box);

// Where the outline meets the line along an axis from `point` up to `to`, which has one end in the shape. It
// has no value where there is no quicker way to find that than bisection.
std::optional<double> outline_crossing(const Shape& shape, const Point& point, int axis, double to,
                                       double precision);

// The least box around the shape, to round-off. It is endless where the shape is, and for a formula.
Box bounding_box(const Shape& shape);

// The cost of contains(), in units of a box's.
int cost_of(const Shape& shape);

// Positive if a, b and c turn to the left in the plane of x and y: twice the area of their triangle.
double turn(const Point& a, const Point& b, const Point& c);

// "x = 1, y = 2"
std::string describe_point(Point point, int dimensions);

}  // namespace abut
