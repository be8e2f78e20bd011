// A pass of the closure over a patch that finds its bad cells and its extremes.
#pragma once

#include <limits>
#include <vector>

#include "abut/hydro/closed_lines.hpp"
#include "abut/hydro/sweep.hpp"

namespace abut {

// Maxima over fluid cells. A material's are over the cells that it fills to more than 0.99.
struct Extremes {
  static constexpr double none = -std::numeric_limits<double>::infinity();
  std::array<double, 3> speed{none, none, none};  // |u| + c along each axis
  double pressure = none;
  PerMaterial<double> temperature{none, none, none, none};
  PerMaterial<double> negated_reactant{none, none, none, none};

  void merge(const Extremes& other);
  bool operator==(const Extremes&) const = default;
};

struct PatchDiagnostics {
  Extremes extremes;
  int partly_burnt_cells = 0;  // those that needed a solve
  bool cavitates = false;      // so the volume fractions of some cell are not the stored ones
};

// Only reads the view. `also`, if it is set, sees each line too.
PatchDiagnostics diagnose(const Model& model, const PatchView& view, std::vector<CellIndex>& bad_cells,
                          Counters& counters, const LineVisitor& also = {});

}  // namespace abut
