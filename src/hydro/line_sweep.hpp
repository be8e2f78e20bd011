// What passes between the stages of a sweep along one line: closure, reconstruction, flux and update.
#pragma once

#include "abut/hydro/sweep.hpp"
#include "line_closure.hpp"

namespace abut {

// The state at the lower or the upper face of each cell, half a step on.
struct FaceLine {
  std::array<Column, 3> velocity;
  Column pressure;
  Column pressure_change;  // from the centre
  Column internal_energy;

  struct Phase {
    Column fraction;  // if it is a stored one, and the line has an interface
    Column mass;
    std::array<Column, 2> carried;
    Column energy;  // its share of internal_energy, in a line that relaxes
  };
  PerMaterial<Phase> phases;
};

// Through each cell's upper face.
struct FluxLine {
  std::array<Column, Fields::max_count> field;  // as in EdgeFluxes, but for a fraction its upwind value
  Column velocity;                              // of the contact
  Column pressure;
  Column volume;    // as in FaceFlux
  Column release;   // as in FaceFlux, in a line that relaxes
  Column leftness;  // 1 where the left is upwind, else 0

  [[nodiscard]] ABUT_INLINE Mask from_left(std::ptrdiff_t q, std::ptrdiff_t shift = 0) const {
    return leftness.at(q, shift) > Pack(0.0);
  }
};

struct LineSweep {
  explicit LineSweep(const Model& of) : model(of) {}

  // The vectors of a strip at whose ends a stage has nothing to do.
  [[nodiscard]] int spare(int cells_beyond) const { return step == 1 ? 0 : ghost_width - cells_beyond; }
  [[nodiscard]] ABUT_INLINE Mask flat(std::ptrdiff_t q) const { return first_order[q] > Pack(0.0); }
  [[nodiscard]] bool relaxes() const { return cells.relaxes; }
  // The speed that each cell gives the Riemann solver.
  [[nodiscard]] const Column& wave_speed() const { return relaxes() ? relaxed_speed : cells.sound_speed; }
  [[nodiscard]] const Column& face_fraction(int side, int stored) const {
    return has_interface ? faces[side].phases[stored].fraction : cells.phases[stored].fraction;
  }

  const Model& model;

  // Set for each sweep.
  int axis = 0;
  std::array<int, 2> tangents{};  // the other axes; the second only in 3D
  std::ptrdiff_t step = 1;        // within a column, to a cell's upper neighbour
  Column ratio;                   // dt / dx
  Column lower_ratio;             // dt times a face's area over the cell's volume
  Column upper_ratio;
  Column curvature;                            // as in AxisMetric
  int earlier_stretch_field = Fields::absent;  // of the tile, if an earlier sweep of the step has set it
  int gas_pressure_field = Fields::absent;     // of the tile, if cells may defer their relaxation
  bool is_first_sweep = true;
  bool is_last_sweep = true;

  // Set for each line.
  LinePlace place;
  const LineMasks* masks = nullptr;
  const Mask* counted = nullptr;         // owned and not rigid
  bool has_walls_or_flat_cells = false;  // if so, the next two are set
  Column solid;
  Column first_order;                 // 1 in a cell that gets no slopes and the plain flux, else 0
  int normal_field = Fields::absent;  // of the tile, for this axis

  CellLine cells;
  MaskColumn deferred{};  // never set without a gas_pressure_field
  Column gas_pressure;

  // From the reconstruction.
  bool has_interface = false;  // some fraction differs between neighbours
  std::array<FaceLine, 2> faces;
  Column compression;                   // the fall in velocity from the lower neighbour to the upper one
  Column squeeze;                       // the relative rise in density in half a step
  PerMaterial<Column> middle_fraction;  // at the centre, half a step on
  PerMaterial<Column> phase_squeeze;    // each phase's own, in a line that relaxes
  Column relaxed_speed;
  PerMaterial<MaskColumn> thins_out{};
  MaskColumn sharp{};       // cells of a sharpened interface; never set without sharpening
  MaskColumn flat_state{};  // cells that keep only their fractions' slopes

  MaskColumn valid_faces{};
  FluxLine fluxes;
};

// MUSCL-Hancock on primitive variables (Toro, section 14.4): limited slopes, then half a step.
void reconstruct(LineSweep& line, Counters& counters);

// From the states on the two sides of each face to the flux of every field (the paper's equation 28).
void find_fluxes(LineSweep& line, Counters& counters);

// Adds ShockDamping at the faces of one vector. `strength` is that of the shock which an earlier sweep met on
// either side.
void damp_shock(LineSweep& line, int q, Mask chosen, Pack strength);

// The paper's equations 11, 26 and 30 along one axis, in the tile; and then the relaxation, if there is one.
void update(LineSweep& line, Counters& counters);

}  // namespace abut
