// The key `boundaries`.
#include <fmt/format.h>

#include "readers.hpp"

namespace abut {
namespace {

std::string side_key(int axis, int side) {
  return fmt::format("{}_{}", "xyz"[axis], side == 0 ? "lower" : "upper");
}

bool names_inflow(const Section& boundaries, const std::string& key) {
  const NodePtr given = boundaries.find(key);
  if (given && given->kind == YamlNode::Kind::map) return true;
  if (boundaries.overridden(key) && !given->is_word("inflow")) return false;
  for (const std::string& option : boundaries.option_keys()) {
    if (lower_case(option).starts_with(key + "_inflow_")) return true;
  }
  return given && given->is_word("inflow");
}

Boundary read_inflow(Section& boundaries, const std::string& key, const Case& setup) {
  Section side = boundaries.section_over_word(key);
  side.allow({"inflow"});
  if (!side.uses("inflow"))
    side.fail("", "an inflow needs a state: {inflow: {material: NAME, pressure: ...}}");
  Section inflow = side.section("inflow", state_keys());
  if (inflow.uses("shock")) {
    Point inward{};
    inward.at(key.front() - 'x') = key.ends_with("lower") ? 1 : -1;
    return {BoundaryKind::inflow, read_shock(inflow, setup, inward)};
  }
  const std::optional<int> material = read_material_name(inflow, setup);
  return {BoundaryKind::inflow, read_state(inflow, material, setup, {setup.mesh.dimensions, true})};
}

Boundary read_side(Section& boundaries, const std::string& key, bool on_axis, const Case& setup) {
  Boundary side;
  if (on_axis) side.kind = BoundaryKind::reflective;
  if (names_inflow(boundaries, key)) {
    side = read_inflow(boundaries, key, setup);
  } else {
    boundaries.choice(key, side.kind, {"transmissive", "reflective", "periodic", "inflow", "non_reflecting"});
  }
  if (on_axis && side.kind == BoundaryKind::transmissive) {
    boundaries.warn(key, "is the axis, which is always reflective");
    side.kind = BoundaryKind::reflective;
    boundaries.record(key, text_node("reflective"));
  }
  if (on_axis && side.kind != BoundaryKind::reflective)
    boundaries.fail(key, "is the axis, which is always reflective");
  return side;
}

}  // namespace

void read_boundaries(Section& root, Case& setup) {
  const MeshSpec& mesh = setup.mesh;
  Section section =
      root.section("boundaries", {"x_lower", "x_upper", "y_lower", "y_upper", "z_lower", "z_upper"});
  for (int axis = 0; axis < 3; ++axis) {
    const bool radial = axis == mesh.radial_axis();
    auto& sides = setup.boundaries[axis];
    for (int side = 0; side < 2; ++side) {
      const std::string key = side_key(axis, side);
      const NodePtr given = section.find(key);
      if (given && axis >= mesh.dimensions)
        section.fail(key, fmt::format("a {}D mesh has no boundary in {}", mesh.dimensions, "xyz"[axis]));
      if (given && radial && given->is_word("periodic")) {
        section.fail(key, fmt::format("the radius of {} mesh cannot be periodic", a_geometry(mesh)));
      }
      if (axis < mesh.dimensions)
        sides[side] = read_side(section, key, radial && side == 0 && mesh.lower[axis] == 0, setup);
    }
    if (const int needed = 2 * setup.amr.layer_cells(); radial &&
                                                        sides[0].kind == BoundaryKind::non_reflecting &&
                                                        mesh.lower[axis] < needed * mesh.spacing(axis)) {
      section.fail(
          side_key(axis, 0),
          fmt::format(
              "an inner radius that is non_reflecting must be at least {} cells, to leave room for its layer",
              needed));
    }
    for (int side = 0; side < 2; ++side) {
      if (sides[side].kind == BoundaryKind::periodic && sides[1 - side].kind != BoundaryKind::periodic) {
        section.fail(side_key(axis, side),
                     fmt::format("is periodic, so {} must be periodic too", side_key(axis, 1 - side)));
      }
    }
  }
}

}  // namespace abut
