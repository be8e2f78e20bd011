// A polygon in the plane of x and y. Its edges are sorted into slabs along y, so that a question about one
// place meets only the edges near it.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

namespace abut {

class Polygon {
 public:
  using Vertex = std::array<double, 3>;

  // At least three, which do not all have the same y.
  explicit Polygon(std::vector<Vertex> points);

  [[nodiscard]] const Vertex& least() const { return least_; }
  [[nodiscard]] const Vertex& most() const { return most_; }
  [[nodiscard]] int edges_in_a_slab() const { return static_cast<int>(entries_ / slabs_.size()); }

  // Calls visit(from, to) once for each edge that may reach into that range of y, until it returns true.
  template <class Visitor>
  bool any_edge_between(double lower, double upper, const Visitor& visit) const {
    if (upper < least_[1] || lower > most_[1]) return false;
    for (std::size_t first = slab_of(lower), last = slab_of(upper), slab = first; slab <= last; ++slab) {
      for (const Edge& edge : slabs_[slab]) {
        if (std::max(edge.first_slab, first) == slab && visit(edge.from, edge.to)) return true;
      }
    }
    return false;
  }

 private:
  struct Edge {
    Vertex from;
    Vertex to;
    std::size_t first_slab;
  };

  [[nodiscard]] std::size_t slab_of(double y) const {
    const auto slabs = static_cast<double>(slabs_.size());
    return static_cast<std::size_t>(
        std::clamp((y - least_[1]) / (most_[1] - least_[1]) * slabs, 0.0, slabs - 1));
  }

  Vertex least_;
  Vertex most_;
  std::vector<std::vector<Edge>> slabs_;
  std::size_t entries_ = 0;  // in all of them
};

}  // namespace abut
