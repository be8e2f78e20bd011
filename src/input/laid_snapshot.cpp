// What a snapshot holds, and where its axes lie. The parts of a box are found in snapshot_parts.cpp.
#include "abut/input/laid_snapshot.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "abut/input/geometry.hpp"
#include "abut/physics/errors.hpp"
#include "abut/physics/trace.hpp"
#include "document.hpp"

namespace abut {
namespace {

// Whether the fraction is the trace's, as single precision or 1 - z gives that back.
bool is_at_most(double fraction, double trace) {
  return fraction <= trace * (1 + 1e-6) + 3e-16;
}

}  // namespace

LaidSnapshot::LaidSnapshot(std::unique_ptr<StoredCells> cells, std::string path, const Case& setup,
                           Point center, std::string place)
    : cells_(std::move(cells)),
      heading_(cells_->heading()),
      path_(std::move(path)),
      target_(setup.mesh, 0),
      center_(center),
      place_(std::move(place)) {
  lay_axes();
  choose_fields(setup);
}

void LaidSnapshot::lay_axes() {
  const MeshSpec& mesh = target_.mesh();
  const std::string own = geometry_names.at(static_cast<std::size_t>(mesh.geometry));
  const std::string& given = heading_.geometry;
  const bool is_planar = mesh.geometry == Geometry::planar;
  const bool is_axisymmetric = mesh.geometry == Geometry::axisymmetric;
  const auto turn = [&](int axis, std::vector<int> over) {
    axis_of_[radius_axis_ = axis] = radius;
    round_axes_ = std::move(over);
  };
  if ((given == own && heading_.dimensions <= mesh.dimensions) ||
      (given == "planar" && heading_.dimensions == 1 && is_axisymmetric)) {
    for (int axis = 0; axis < heading_.dimensions; ++axis) axis_of_[axis] = axis;
  } else if (given == "cylindrical" && is_axisymmetric) {
    axis_of_[0] = 1;
  } else if ((given == "cylindrical" || given == "spherical") && mesh.dimensions > 1) {
    turn(0, given == "spherical" && mesh.dimensions == 3 ? std::vector{0, 1, 2} : std::vector{0, 1});
    if (given == "spherical" && is_planar && mesh.dimensions == 2)
      warnings_.emplace_back(
          "a spherical snapshot becomes a cylinder on a planar 2D mesh; a sphere needs geometry: "
          "axisymmetric");
  } else if (given == "axisymmetric" && mesh.dimensions == 3) {
    axis_of_[0] = 0;
    turn(1, {1, 2});
  } else {
    throw InputError(
        fmt::format("{} is {}D and {}, and cannot be laid on a mesh that is {}D and {}; the mesh must have "
                    "the snapshot's "
                    "geometry, or more dimensions",
                    path_, heading_.dimensions, given, mesh.dimensions, own));
  }
  if (!is_planar && center_[mesh.radial_axis()] != 0)
    throw InputError(fmt::format("its center must have {} = 0, since that is this mesh's radius",
                                 "xy"[mesh.radial_axis()]));
}

void LaidSnapshot::choose_fields(const Case& setup) {
  std::vector<std::string> chosen;
  const auto column = [&](const std::string& name, bool is_needed) {
    if (std::ranges::count(heading_.fields, name) == 0) {
      if (!is_needed) return absent;
      throw InputError(
          fmt::format("{} lacks the field '{}'; its run's output.fields must keep it", path_, name));
    }
    chosen.push_back(name);
    return static_cast<int>(chosen.size()) - 1;
  };
  const NodePtr given = parse_yaml(heading_.resolved_case, path_ + ": its case")->find("materials");
  if (!given || given->keys.empty()) throw InputError(path_ + " names no materials");
  std::vector<std::string> names;
  for (const Material& material : setup.materials) names.push_back(material.name());
  for (const NodePtr& key : given->keys) {
    const std::string& name = key->text;
    const auto i = static_cast<int>(std::ranges::find(names, name) - names.begin());
    if (i == std::ssize(names)) {
      throw InputError(
          fmt::format("{} has the material '{}', which this case lacks; materials are matched by name, and "
                      "this case has '{}'",
                      path_, name, fmt::join(names, "', '")));
    }
    const Material& material = setup.materials[i];
    const bool is_alone = given->keys.size() == 1;
    materials_.push_back(i);
    if (!is_alone) columns_.fraction[i] = column("volume_fraction_" + name, true);
    if (is_alone) columns_.density[i] = column("density", false);
    if (columns_.density[i] == absent) columns_.density[i] = column("density_" + name, true);
    columns_.reactant[i] =
        column("reactant_fraction_" + name, material.has_own_products() || material.heat_release() != 0);
    if (!material.desensitises()) continue;
    columns_.desensitisation[i] = column("desensitisation_" + name, false);
    if (columns_.desensitisation[i] == absent)
      warnings_.push_back(
          fmt::format("{} lacks the field 'desensitisation_{}', so that starts at 0", path_, name));
  }
  for (int axis = 0; axis < heading_.dimensions; ++axis)
    columns_.velocity[axis] = column(fmt::format("velocity_{}", "xyz"[axis]), true);
  columns_.pressure = column("pressure", true);
  columns_.solid = column("solid", false);
  cells_->choose(chosen);
}

void LaidSnapshot::find_trace(std::span<const Point> points) const {
  if (materials_.size() == 1) return;
  double least = trace_ > 0 ? trace_ : Trace::largest;
  for (const Point& point : points) {
    const Box place = in_snapshot({point, point});
    const StoredCell& cell = cells_->within(place.lower, place.upper).front();
    for (const int i : materials_) least = std::min(least, cell.values[columns_.fraction[i]]);
  }
  const auto is_not_above = [&](double trace) { return trace * (1 - 1e-6) - 3e-16 <= least; };
  trace_ = *std::find_if(Trace::choices.begin(), Trace::choices.end() - 1, is_not_above);
}

MixedState LaidSnapshot::state_of(const StoredCell& cell) const {
  const auto value = [&](int column, double otherwise) {
    return column == absent ? otherwise : cell.values[column];
  };
  MixedState state;
  double sum = 0;
  for (const int i : materials_) {
    const double fraction = value(columns_.fraction[i], 1);
    sum += state.fraction[i] = is_at_most(fraction, trace_) ? 0 : fraction;
    state.density[i] = value(columns_.density[i], 0);
    state.reactant_fraction[i] = std::clamp(value(columns_.reactant[i], 1), 0.0, 1.0);
  }
  *std::ranges::max_element(state.fraction) += 1 - sum;
  for (int axis = 0; axis < 3; ++axis) state.velocity[axis] = value(columns_.velocity[axis], 0);
  state.pressure = value(columns_.pressure, 0);
  return state;
}

double LaidSnapshot::desensitisation(const StoredCell& cell, int material) const {
  const int column = columns_.desensitisation[material];
  return column == absent ? 0 : cell.values[column];
}

bool LaidSnapshot::is_fluid(const StoredCell& cell) const {
  return columns_.solid == absent || cell.values[columns_.solid] == 0;
}

// The least box of the snapshot's coordinates that holds it.
Box LaidSnapshot::in_snapshot(const Box& box) const {
  Box image;
  for (int axis = 0; axis < heading_.dimensions; ++axis) {
    if (const int along = axis_of_[axis]; along != radius) {
      image.lower[axis] = box.lower[along] - center_[along];
      image.upper[axis] = box.upper[along] - center_[along];
      continue;
    }
    for (const int along : round_axes_) {
      const double below = box.lower[along] - center_[along];
      const double above = box.upper[along] - center_[along];
      const double nearest = std::max({below, -above, 0.0});
      const double farthest = std::max(-below, above);
      image.lower[axis] += nearest * nearest;
      image.upper[axis] += farthest * farthest;
    }
    image.lower[axis] = std::sqrt(image.lower[axis]);
    image.upper[axis] = std::sqrt(image.upper[axis]);
  }
  return image;
}

std::array<Point, 3> LaidSnapshot::directions(Point outward) const {
  std::array<Point, 3> found{};
  for (int axis = 0; axis < heading_.dimensions; ++axis) {
    if (axis_of_[axis] == radius) {
      found[axis] = outward;
    } else {
      found[axis][axis_of_[axis]] = 1;
    }
  }
  return found;
}

void LaidSnapshot::require_covered(Point point) const {
  const Point image = in_snapshot({point, point}).lower;
  for (int axis = 0; axis < heading_.dimensions; ++axis) {
    const double slack = 1e-6 * heading_.finest_spacing[axis];
    if (image[axis] >= heading_.lower[axis] - slack && image[axis] <= heading_.upper[axis] + slack) continue;
    throw InputError(
        fmt::format("{}: {} does not cover this region: at {} its {} would be {:g}, and it reaches from {:g} "
                    "to {:g}; give "
                    "the region a smaller shape, and paint the rest with another",
                    place_, path_, describe_point(point, target_.mesh().dimensions),
                    axis_of_[axis] == radius ? "radius" : std::string(1, "xyz"[axis]), image[axis],
                    heading_.lower[axis], heading_.upper[axis]));
  }
}

// A solid's staircase differs from mesh to mesh, so a cell or two of it may have to be looked past.
const StoredCell& LaidSnapshot::fluid_near(Point point, double reach) const {
  const Point image = in_snapshot({point, point}).lower;
  const StoredCell& own = cells_->within(image, image).front();
  if (is_fluid(own)) return own;
  Box around{image, image};
  for (int axis = 0; axis < heading_.dimensions; ++axis) {
    const double margin = reach + 1.5 * (own.upper[axis] - own.lower[axis]);
    around.lower[axis] -= margin;
    around.upper[axis] += margin;
  }
  const StoredCell* nearest = nullptr;
  double least = HUGE_VAL;
  for (const StoredCell& cell : cells_->within(around.lower, around.upper)) {
    double distance = 0;
    for (int axis = 0; axis < heading_.dimensions; ++axis)
      distance = std::hypot(distance, 0.5 * (cell.lower[axis] + cell.upper[axis]) - image[axis]);
    if (!is_fluid(cell) || distance >= least) continue;
    nearest = &cell;
    least = distance;
  }
  if (nearest != nullptr) return *nearest;
  throw InputError(fmt::format("{}: {} has a solid at {}, and so no state; paint a solid or a fluid over it",
                               place_, path_, describe_point(point, target_.mesh().dimensions)));
}

MixedState LaidSnapshot::at(Point point) const {
  require_covered(point);
  Point outward{};
  const double distance = radius_axis_ == absent ? 0 : in_snapshot({point, point}).lower[radius_axis_];
  for (const int axis : round_axes_)
    outward[axis] = distance > 0 ? (point[axis] - center_[axis]) / distance : 0;
  return state_of({fluid_near(point, 0), 1, directions(outward)});
}

MixedState LaidSnapshot::state_of(const StoredPart& part) const {
  MixedState state = state_of(part.cell);
  const Point own = std::exchange(state.velocity, {});
  for (int axis = 0; axis < 3; ++axis) {
    for (int along = 0; along < 3; ++along) state.velocity[along] += own[axis] * part.directions[axis][along];
  }
  return state;
}

double LaidSnapshot::least_span() const {
  double least = HUGE_VAL;
  for (int axis = 0; axis < heading_.dimensions; ++axis)
    least = std::min(least, heading_.upper[axis] - heading_.lower[axis]);
  return least;
}

bool LaidSnapshot::is_still_in(const Box& box) const {
  const Box image = in_snapshot(box);
  const std::span<const StoredCell> cells = cells_->within(image.lower, image.upper);
  const MixedState first = state_of(cells.front());
  const bool is_at_rest = std::ranges::all_of(first.velocity, [](double speed) { return speed == 0; });
  return is_at_rest && std::ranges::all_of(cells, [&](const StoredCell& cell) {
           const MixedState own = state_of(cell);
           return own.pressure == first.pressure && own.velocity == first.velocity &&
                  own.fraction == first.fraction && own.density == first.density &&
                  own.reactant_fraction == first.reactant_fraction;
         });
}

}  // namespace abut
