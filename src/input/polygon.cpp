#include "abut/input/polygon.hpp"

#include <cmath>

namespace abut {

Polygon::Polygon(std::vector<Vertex> points) : least_(points.front()), most_(points.front()) {
  points.push_back(points.front());
  double climb = 0;
  for (std::size_t k = 1; k < points.size(); ++k) {
    climb += std::abs(points[k][1] - points[k - 1][1]);
    for (int axis = 0; axis < 3; ++axis) {
      least_[axis] = std::min(least_[axis], points[k][axis]);
      most_[axis] = std::max(most_[axis], points[k][axis]);
    }
  }
  // With this many, the mean edge lies in at most five.
  const double slabs = 4 * static_cast<double>(points.size()) * ((most_[1] - least_[1]) / climb);
  slabs_.resize(slabs > 1 ? static_cast<std::size_t>(slabs) : 1);
  for (std::size_t k = 1; k < points.size(); ++k) {
    const auto [lower, upper] = std::minmax(points[k - 1][1], points[k][1]);
    for (std::size_t slab = slab_of(lower); slab <= slab_of(upper); ++slab, ++entries_)
      slabs_[slab].push_back({points[k - 1], points[k], slab_of(lower)});
  }
}

}  // namespace abut
