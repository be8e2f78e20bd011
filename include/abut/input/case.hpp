// A case, validated, in SI units. Member initialisers are the defaults of the case file.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "abut/input/polygon.hpp"
#include "abut/physics/material.hpp"
#include "abut/physics/per_material.hpp"
#include "abut/physics/settings.hpp"

namespace abut {

using Point = std::array<double, 3>;  // 0 along an axis that the mesh lacks

class Formula;
class LaidSnapshot;

// A shape includes its edges. A box is endless along an axis that the mesh lacks.
struct Box {
  Point lower{};
  Point upper{};
};
// A ball in 3D.
struct Circle {
  Point center{};
  double radius = 0;
};
// An ellipsoid in 3D.
struct Ellipse {
  Point center{};
  Point radii{1, 1, 1};
};
// The side that the normal points to.
struct HalfSpace {
  Point point{};
  Point normal{};
};
// In 3D.
struct Cylinder {
  Point from{};
  Point to{};
  double radius = 0;
};
struct Where {
  std::shared_ptr<const Formula> condition;
};
struct Everywhere {};
using Shape = std::variant<Everywhere, Box, Circle, Ellipse, HalfSpace, Polygon, Cylinder, Where>;

struct FlowState {
  double density = 0;
  Point velocity{};
  double pressure = 0;
  double reactant_fraction = 1;
};

// Rows in ascending x, interpolated linearly; beyond the ends the nearest row holds. A repeated x is a jump.
struct Profile {
  std::vector<double> x;
  std::vector<FlowState> states;
};

// The materials at a point, which share a velocity and a pressure.
struct MixedState {
  PerMaterial<double> fraction{};  // by volume, without the traces
  PerMaterial<double> density{};   // 0 if the state does not name the material
  PerMaterial<double> reactant_fraction{1, 1, 1, 1};
  Point velocity{};
  double pressure = 0;

  static MixedState pure(int material, const FlowState& flow) {
    MixedState state{.velocity = flow.velocity, .pressure = flow.pressure};
    state.fraction[material] = 1;
    state.density[material] = flow.density;
    state.reactant_fraction[material] = flow.reactant_fraction;
    return state;
  }
  bool operator==(const MixedState&) const = default;
  [[nodiscard]] FlowState of(int material) const {
    return {density[material], velocity, pressure, reactant_fraction[material]};
  }
};

struct NumberOrFormula {
  double number = 0;
  std::shared_ptr<const Formula> formula = nullptr;
};

// It stands for the density, or else for the pressure.
struct GivenTemperature {
  NumberOrFormula value;
  bool gives_density = true;
  std::shared_ptr<const Material> material;
  std::string place;
};

struct Component {
  int material = 0;
  NumberOrFormula fraction{1};
  NumberOrFormula density{};
  NumberOrFormula reactant_fraction{1};
  std::optional<GivenTemperature> temperature{};  // only in a state that varies; elsewhere it has been solved
};

// The state of a region or an inflow, as the case gives it. states.hpp evaluates it.
struct StateSpec {
  std::vector<Component> components;  // one, unless it is a mixture; none in a solid
  std::array<NumberOrFormula, 3> velocity;
  NumberOrFormula pressure;
  std::optional<Profile> profile;                // in place of all but the first component's material
  std::shared_ptr<const LaidSnapshot> snapshot;  // in place of all but the components' materials
  std::optional<double> shock_speed;             // along its direction, if this is the state behind one

  std::array<bool, 3> varies_along{};
  bool varies_in_time = false;
  std::vector<MixedState>
      samples;                 // of formulas or a snapshot: at some of the cells that they fill, at time 0
  std::string pressure_place;  // these two are for messages
  std::string mixture_place;

  [[nodiscard]] bool varies() const {
    return varies_in_time || varies_along[0] || varies_along[1] || varies_along[2];
  }
};

struct Region {
  Shape shape;
  bool solid = false;
  StateSpec state;
  std::string name{};  // of a solid whose force is recorded; several may make one body
};

enum class Geometry { planar, axisymmetric, cylindrical, spherical };
inline constexpr std::array geometry_names{"planar", "axisymmetric", "cylindrical", "spherical"};

// What a cell that an outline cuts gets: the region at its centre, or the share of each that it holds.
enum class Painting { centre, volume };

struct MeshSpec {
  static constexpr int no_radius = -1;

  int dimensions = 1;
  Geometry geometry = Geometry::planar;  // a radius is not negative, and its boundary at 0 is reflective
  Point lower{0, -0.5, -0.5};            // an axis that the mesh lacks spans [-0.5, 0.5] with one cell
  Point upper{1, 0.5, 0.5};
  std::array<int, 3> cells{1, 1, 1};
  Painting painting = Painting::centre;

  [[nodiscard]] double spacing(int axis) const { return (upper[axis] - lower[axis]) / cells[axis]; }
  [[nodiscard]] double least_spacing() const {
    return std::min({spacing(0), spacing(dimensions / 2), spacing(dimensions - 1)});
  }
  // y if axisymmetric, which is 2D; x in the two curved geometries of 1D.
  [[nodiscard]] int radial_axis() const { return geometry == Geometry::planar ? no_radius : dimensions - 1; }
};

struct RefinementBox {
  Box box;
  int min_level = 0;
  int max_level = 0;  // amr.levels if not given
};

struct AmrSpec {
  int levels = 0;
  // Cells along a patch's side: even, at least 4, and a divisor of each entry of mesh.cells.
  // Chosen by the reader if not given; 0 on a uniform mesh. Given with levels = 0, it asks for an unrefined
  // forest.
  int patch_size = 0;

  // Differences between neighbouring cells that ask for refinement; 0 turns a rule off.
  double density_jump = 0.04;    // relative
  double density_error = 0;      // a relative second difference, which takes the place of that
  double pressure_error = 0.02;  // these two are second differences, over the range on the whole mesh
  double velocity_error = 0.02;
  double interface_jump = 1e-3;
  double reaction_jump = 0.02;
  int regrid_every = 0;        // coarse steps; 0 chooses from the levels
  int buffer = 2;              // finest cells, beyond the distance that a front can travel between regrids
  double reaction_weight = 3;  // the extra work of a reacting cell, for load balance
  std::vector<RefinementBox> boxes;

  // The base cells that the mesh has beyond a non-reflecting side: whole patches of them.
  [[nodiscard]] int layer_cells() const {
    constexpr int least = 24;
    return patch_size == 0 ? least : (least + patch_size - 1) / patch_size * patch_size;
  }
};

enum class BoundaryKind { transmissive, reflective, periodic, inflow, non_reflecting };

struct Boundary {
  BoundaryKind kind = BoundaryKind::transmissive;
  StateSpec inflow;
};

// The words that time.stages takes. The driver adds that of each operator that is registered with it.
std::vector<std::string>& stage_names();

enum class Splitting { strang, godunov };

struct TimeSpec {
  double end = 0;
  double cfl = 0.8;                                           // in (0, 1]
  std::vector<std::string> stages{"reaction", "hyperbolic"};  // outermost first, each once
  Splitting splitting = Splitting::strang;
  double max_dt = 0;        // 0: no limit beyond the CFL condition
  long long max_steps = 0;  // 0: no limit; reaching it stops the run with a checkpoint
  int max_retries = 8;      // halvings of a step before the run fails
  bool skip_undisturbed = true;

  [[nodiscard]] bool has_stage(const std::string& name) const {
    return std::find(stages.begin(), stages.end(), name) != stages.end();
  }
};

struct Probe {
  std::string name;
  Point position{};
};

// A column of the history, from a formula of the fields.
struct Measure {
  enum class Kind { integral, maximum, minimum };

  std::string name;
  Kind kind{};
  std::shared_ptr<const Formula> formula;
};

enum class ProbeSteps { coarse, fine };
enum class Precision { double_precision, single_precision };

struct OutputSpec {
  std::string directory;  // default: out/STEM, from the case file's name
  std::vector<double>
      times;  // ascending, distinct, strictly between 0 and time.end; `every` is expanded into it
  std::vector<std::string> fields;  // of a snapshot
  Precision precision = Precision::double_precision;
  int writers = 0;  // 0 is one rank on each node
  std::vector<Probe> probes;
  std::vector<Probe> tracers;             // with their positions at the start
  std::vector<std::string> probe_fields;  // of the probes and the tracers
  std::vector<Measure> measures;
  ProbeSteps probe_steps = ProbeSteps::coarse;  // which steps give a row
  int history_steps = 1;
  bool overwrite = false;  // replace an earlier run's files
};

struct CheckpointSpec {
  double every = 0;      // simulated time; 0: none
  double wall_time = 0;  // seconds; 0: no limit
};

struct Case {
  MeshSpec mesh;
  AmrSpec amr;
  std::array<std::array<Boundary, 2>, 3> boundaries;  // [axis][0 lower, 1 upper]
  std::vector<Material> materials;                    // one to four
  std::vector<Region> regions;
  TimeSpec time;
  OutputSpec output;
  CheckpointSpec checkpoint;
  Scheme scheme;
  ClosureSettings closure;
  ReactionSettings reaction;

  std::string resolved_yaml;  // every key with its value; reads back to the same case
  std::vector<std::string> warnings;
};

}  // namespace abut
