#include "tube.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "abut/input/geometry.hpp"
#include "abut/input/states.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

using Interval = std::array<double, 2>;

[[noreturn]] void refuse(const std::string& cause) {
  throw InputError("this case is not a Riemann problem (two uniform states in 1D): " + cause);
}

Interval interval_of(const Shape& shape, const MeshSpec& mesh) {
  const Box box = bounding_box(shape);
  return {std::clamp(box.lower[0], mesh.lower[0], mesh.upper[0]),
          std::clamp(box.upper[0], mesh.lower[0], mesh.upper[0])};
}

// Where a formula's condition changes, by bisection.
void add_edges(const Shape& shape, const MeshSpec& mesh, std::set<double>& edges) {
  const double finest = 1e-17 * (mesh.upper[0] - mesh.lower[0]);
  std::vector<Interval> open{{mesh.lower[0], mesh.upper[0]}};
  for (int tests = 0; !open.empty(); ++tests) {
    if (tests == 100'000) refuse("a 'where' has too many edges to find");
    const auto [from, to] = open.back();
    open.pop_back();
    if (!outline_crosses(shape, {{from}, {to}})) continue;
    const double middle = std::midpoint(from, to);
    if (middle > from && middle < to && to - from > finest) {
      open.insert(open.end(), {{from, middle}, {middle, to}});
    } else if (contains(shape, {from}) != contains(shape, {to})) {
      edges.insert(middle);
    }
  }
}

// The stretches between the regions' edges that the mesh holds, each with the region on top there.
std::map<Interval, std::size_t> paint(const Case& setup) {
  std::set<double> edges;
  for (const Region& region : setup.regions) {
    for (const double end : interval_of(region.shape, setup.mesh)) edges.insert(end);
    if (std::holds_alternative<Where>(region.shape)) add_edges(region.shape, setup.mesh, edges);
  }
  const double spacing = std::ldexp(setup.mesh.spacing(0), -setup.amr.levels);
  const auto centres_below = [&](double x) { return std::ceil((x - setup.mesh.lower[0]) / spacing - 0.5); };
  std::map<double, double> bare;
  for (auto edge = edges.begin(); std::next(edge) != edges.end(); ++edge) {
    const bool has_share =
        setup.mesh.painting == Painting::volume && *std::next(edge) - *edge > 1e-9 * spacing;
    if (has_share || centres_below(*edge) < centres_below(*std::next(edge))) bare[*edge] = *std::next(edge);
  }
  std::map<Interval, std::size_t> painted;
  for (std::size_t region = setup.regions.size(); region-- > 0;) {
    const Shape& shape = setup.regions[region].shape;
    const auto [from, to] = interval_of(shape, setup.mesh);
    for (auto next = bare.lower_bound(from); next != bare.end() && next->first < to;) {
      const bool held = contains(shape, {std::midpoint(next->first, next->second)});
      if (held) painted[{next->first, next->second}] = region;
      next = held ? bare.erase(next) : std::next(next);
    }
  }
  return painted;
}

}  // namespace

std::optional<Filling> filling_of(const Case& setup, const StateSpec& spec) {
  if (spec.varies()) return std::nullopt;
  const MixedState state = state_at(setup, spec, {});
  for (const Component& part : spec.components) {
    if (state.fraction[part.material] == 1) return Filling(part.material, state.of(part.material));
  }
  return std::nullopt;
}

Tube as_tube(const Case& setup) {
  if (setup.mesh.dimensions != 1) refuse(fmt::format("its mesh is {}D", setup.mesh.dimensions));
  if (setup.mesh.geometry != Geometry::planar) refuse("its mesh is not planar");
  Tube tube;
  std::size_t found = 0;
  double reached = 0;
  for (const auto& [stretch, index] : paint(setup)) {
    const Region& region = setup.regions[index];
    if (region.solid) refuse(fmt::format("it is solid from x = {:g}", stretch[0]));
    if (region.state.profile) refuse(fmt::format("it has a profile from x = {:g}", stretch[0]));
    if (region.state.snapshot) refuse(fmt::format("it has a snapshot from x = {:g}", stretch[0]));
    if (region.state.varies())
      refuse(fmt::format("its state varies, by a formula, from x = {:g}", stretch[0]));
    const std::optional<Filling> filling = filling_of(setup, region.state);
    if (!filling) refuse(fmt::format("it has a mixture from x = {:g}", stretch[0]));
    if (found == 0 || filling != tube.sides.at(found - 1)) {
      if (found == 2) {
        refuse(
            fmt::format("its state changes at x = {:g} and again at x = {:g}", tube.interface, stretch[0]));
      }
      tube.sides.at(found++) = *filling;
      tube.interface = (reached + stretch[0]) / 2;
    }
    reached = stretch[1];
  }
  if (found < 2) refuse("one state fills it");
  return tube;
}

}  // namespace abut
