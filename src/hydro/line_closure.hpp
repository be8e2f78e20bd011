// From a line's stored fields to its primitive state. Cells that need only the closure's formula are done in
// short loops. A vector with any other, or with one that needs a repair, goes to the whole closure, which
// gives the rest the same bits.
#pragma once

#include "abut/closure/cell.hpp"
#include "abut/hydro/line.hpp"

namespace abut {

// The state at the cells' centres.
struct CellLine {
  std::array<Column, 3> velocity;
  Column density;
  Column inverse_density;
  Column internal_energy;
  Column pressure;
  Column modulus;
  Column sound_speed;
  Column least_pressure;
  MaskColumn holds_gas{};  // set only in a line that has several phases

  struct Phase {
    Column fraction;  // if it is a stored one
    Column weight;
    Column density;
    std::array<Column, 2> carried;  // lambda and phi, if they are stored
    bool present = false;           // in some cell; if not, the rest is not set

    // A face's energy comes from the tangent to the phase's equation of state at the cell's centre. That is
    // exact for a gas, second order otherwise, and spares two closures for each cell.
    Column energy;  // rho e
    Column by_pressure;
    Column by_density;
    Column de_dlambda;
    Column temperature;

    Column bulk_modulus;  // rho c^2, in a line that relaxes

    // The coefficients of the phase's LinearisedEos.
    Column stiffness;
    Column stiffness_slope;
    Column temperature_slope;
  };
  PerMaterial<Phase> phases;
  int present_phases = 0;

  MaskColumn valid{};
  MaskColumn irregular{};
  Column
      opened;  // the share of the cell that cavitation gave the gas; set only in a vector that is irregular

  // Some cells may hold several phases that each follow their own compression. If so, the mask has them.
  bool relaxes = false;
  MaskColumn relaxed{};
};

struct ClosureTask {
  // A sweep wants each phase's tangent, and stores the ratios and what cavitation finds. Diagnostics want its
  // temperature.
  enum class For { sweep, diagnostics };

  For use{};
  LinePlace place;
  const Mask* live = nullptr;  // for each vector; the other lanes may hold anything
  const Mask* counted = nullptr;
  int stretch_field = Fields::absent;  // of the tile, once an earlier sweep of the step has set it
};

struct ClosureOutcome {
  bool all_valid = true;  // of the counted cells
  int partly_burnt_cells = 0;
};

ClosureOutcome close_line(const Model& model, const ClosureTask& task, CellLine& out, Counters& counters);

}  // namespace abut
