// The keys `mesh` and `amr`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "abut/input/limits.hpp"
#include "abut/input/units.hpp"
#include "readers.hpp"

namespace abut {
namespace {

// In order of preference: large enough that ghost cells cost little, small enough to follow a front.
std::vector<int> patch_sizes() {
  std::vector<int> sizes{16, 20, 24, 32, 18, 28, 12, 14};
  for (int size = 22; size <= limits::patch_size; size += 2) {
    if (std::find(sizes.begin(), sizes.end(), size) == sizes.end()) sizes.push_back(size);
  }
  sizes.insert(sizes.end(), {10, 8, 6, 4});
  return sizes;
}

std::vector<int> suitable_patch_sizes(const MeshSpec& mesh) {
  std::vector<int> sizes = patch_sizes();
  std::erase_if(sizes, [&](int size) {
    return std::any_of(mesh.cells.begin(), mesh.cells.begin() + mesh.dimensions,
                       [&](int count) { return count % size != 0; });
  });
  return sizes;
}

// The meshes next to this one that each of the sizes divides.
std::string nearest_meshes(const MeshSpec& mesh, const std::vector<int>& sizes) {
  std::vector<std::string> meshes;
  for (const int size : sizes) {
    for (const int up : {0, size - 1}) {
      std::vector<int> cells(mesh.cells.begin(), mesh.cells.begin() + mesh.dimensions);
      for (int& count : cells) count = std::max((count + up) / size, 1) * size;
      const std::string text = fmt::format("[{}]", fmt::join(cells, ", "));
      if (std::find(meshes.begin(), meshes.end(), text) == meshes.end()) meshes.push_back(text);
    }
  }
  return fmt::format("{}", fmt::join(meshes, " or "));
}

void read_patch_size(Section& section, const MeshSpec& mesh, AmrSpec& amr) {
  section.integer("patch_size", amr.patch_size, 0, limits::patch_size);
  const std::vector<int> suitable = suitable_patch_sizes(mesh);
  const std::string cells =
      fmt::format("[{}]", fmt::join(mesh.cells.begin(), mesh.cells.begin() + mesh.dimensions, ", "));
  if (amr.patch_size == 0) {
    if (amr.levels == 0) return;
    if (suitable.empty()) {
      section.fail(
          "levels",
          fmt::format("mesh.cells {} cannot be cut into square patches of an even size from 4 to {}; "
                      "the nearest meshes that can are {}",
                      cells, limits::patch_size, nearest_meshes(mesh, {4, 16})));
    }
    amr.patch_size = suitable.front();
    section.record("patch_size", literal_node(std::to_string(amr.patch_size)));
  } else if (amr.patch_size % 2 != 0 || amr.patch_size < 4) {
    section.fail("patch_size", fmt::format("must be even and at least 4, but is {}", amr.patch_size));
  } else if (std::find(suitable.begin(), suitable.end(), amr.patch_size) == suitable.end()) {
    section.fail(
        "patch_size",
        fmt::format("{} does not divide mesh.cells {}; use the cells {}{}", amr.patch_size, cells,
                    nearest_meshes(mesh, {amr.patch_size}),
                    suitable.empty() ? "" : fmt::format(", or a patch size of {}", suitable.front())));
  }
}

// Below this, round-off in a cell's position is a noticeable part of its width.
bool resolves_cells(const MeshSpec& mesh, int axis, int level) {
  const double spacing = std::ldexp(mesh.spacing(axis), -level);
  const double farthest = std::max(std::abs(mesh.lower[axis]), std::abs(mesh.upper[axis]));
  return spacing > 1e-13 * farthest && spacing > 1e-100 && farthest < 1e100;
}

void read_corners(Section& section, int dimensions, Point& lower, Point& upper) {
  Point from{};
  if (section.find("lower")) {
    from = section.point("lower", Quantity::length, dimensions);
  } else {
    section.record("lower", std::vector<double>(dimensions));
  }
  const Point to = section.point("upper", Quantity::length, dimensions);
  for (int axis = 0; axis < dimensions; ++axis) {
    if (to[axis] <= from[axis]) {
      section.fail("upper", fmt::format("must be above lower in {}, but is {:g} against {:g}", "xyz"[axis],
                                        to[axis], from[axis]));
    }
    lower[axis] = from[axis];
    upper[axis] = to[axis];
  }
}

}  // namespace

std::string a_geometry(const MeshSpec& mesh) {
  return fmt::format("{} {}", mesh.geometry == Geometry::axisymmetric ? "an" : "a",
                     geometry_names.at(static_cast<std::size_t>(mesh.geometry)));
}

Box read_box(Section& parent, int dimensions) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  Section section = parent.section("box", {"lower", "upper"});
  section.require("lower");
  Box box{{0, -infinity, -infinity}, {0, infinity, infinity}};
  read_corners(section, dimensions, box.lower, box.upper);
  return box;
}

void read_mesh(Section& root, Case& setup) {
  MeshSpec& mesh = setup.mesh;
  Section section = root.section("mesh", {"geometry", "lower", "upper", "cells", "painting"});
  section.choice("geometry", mesh.geometry, {geometry_names.begin(), geometry_names.end()});
  const std::vector<NodePtr> cells = section.scalars("cells");
  if (cells.empty() || cells.size() > 3) {
    section.fail("cells", fmt::format("must have 1 entry (1D), 2 (2D) or 3 (3D), but has {}", cells.size()));
  }
  mesh.dimensions = static_cast<int>(cells.size());
  // Before the corners, which would be blamed for a list such as 16x16.
  for (const NodePtr& count : cells)
    static_cast<void>(section.number("cells", *count, Quantity::number, Range::any));
  read_corners(section, mesh.dimensions, mesh.lower, mesh.upper);
  std::vector<NodePtr> counts;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    mesh.cells[axis] = static_cast<int>(section.whole_number("cells", *cells[axis], 2, limits::cells));
    counts.push_back(literal_node(std::to_string(mesh.cells[axis])));
    if (!resolves_cells(mesh, axis, 0)) {
      section.fail("upper", fmt::format("cells of {:g} m between {} and {} are beyond double precision",
                                        mesh.spacing(axis), mesh.lower[axis], mesh.upper[axis]));
    }
  }
  section.record("cells", counts);
  section.choice("painting", mesh.painting, {"centre", "volume"});
  if (mesh.geometry == Geometry::planar) return;
  if (mesh.geometry == Geometry::axisymmetric && mesh.dimensions != 2) {
    section.fail("geometry",
                 fmt::format("an axisymmetric mesh is 2D: x is the axis and y the radius{}",
                             mesh.dimensions == 1 ? "; in 1D there are cylindrical and spherical" : ""));
  }
  if (mesh.geometry != Geometry::axisymmetric && mesh.dimensions != 1) {
    section.fail("geometry", fmt::format("{} mesh is 1D, and x is its radius{}", a_geometry(mesh),
                                         mesh.dimensions == 2 ? "; in 2D there is axisymmetric" : ""));
  }
  if (const int radius = mesh.radial_axis(); mesh.lower[radius] < 0) {
    section.fail("lower", fmt::format("{} is the radius of {} mesh, and must not be negative", "xy"[radius],
                                      a_geometry(mesh)));
  }
}

void read_amr(Section& root, Case& setup) {
  AmrSpec& amr = setup.amr;
  const MeshSpec& mesh = setup.mesh;
  Section section = root.section(
      "amr", {"levels", "patch_size", "density_jump", "density_error", "pressure_error", "velocity_error",
              "interface_jump", "reaction_jump", "regrid_every", "buffer", "reaction_weight", "boxes"});
  section.integer("levels", amr.levels, 0, limits::levels);
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    int most = amr.levels;
    while (mesh.cells[axis] > limits::cells >> most || !resolves_cells(mesh, axis, most)) --most;
    if (most < amr.levels) {
      section.fail("levels",
                   fmt::format("the finest level would pass the limit of 2^30 cells in {}, or of double "
                               "precision; this mesh can have {} levels",
                               "xyz"[axis], most));
    }
  }
  read_patch_size(section, mesh, amr);
  section.optional("density_jump", amr.density_jump, Quantity::number, Range::non_negative);
  section.optional("density_error", amr.density_error, Quantity::number, Range::non_negative);
  section.optional("pressure_error", amr.pressure_error, Quantity::number, Range::non_negative);
  section.optional("velocity_error", amr.velocity_error, Quantity::number, Range::non_negative);
  section.optional("interface_jump", amr.interface_jump, Quantity::number, Range::fraction);
  section.optional("reaction_jump", amr.reaction_jump, Quantity::number, Range::fraction);
  section.integer("regrid_every", amr.regrid_every, 0, 10'000);
  section.integer("buffer", amr.buffer, 0, 10'000);
  section.optional("reaction_weight", amr.reaction_weight, Quantity::number, Range::non_negative);
  if (amr.reaction_weight > 1000) section.fail("reaction_weight", "is above the limit of 1000");

  for (Section& entry : section.sections("boxes", limits::refinement_boxes)) {
    entry.allow({"box", "min_level", "max_level"});
    RefinementBox& box =
        amr.boxes.emplace_back(RefinementBox{read_box(entry, mesh.dimensions), 0, limits::levels});
    entry.integer("min_level", box.min_level, 0, limits::levels);
    // Levels are capped, so that an option can run a case with fewer of them.
    const int asked = box.min_level;
    if (asked > amr.levels && !section.overridden("levels")) {
      entry.warn("min_level", fmt::format("is above amr.levels, and acts as {}", amr.levels));
    }
    box.min_level = std::min(asked, amr.levels);
    entry.record("min_level", literal_node(std::to_string(box.min_level)));
    entry.integer("max_level", box.max_level, asked, limits::levels);
    box.max_level = std::min(box.max_level, amr.levels);
    entry.record("max_level", literal_node(std::to_string(box.max_level)));
    if (!entry.find("min_level") && !entry.find("max_level")) entry.fail("", "needs min_level or max_level");
  }
}

}  // namespace abut
