// A patch's cells as another level sees them. Every transfer conserves what the scheme does.
#pragma once

#include "abut/mesh/grid.hpp"
#include "exchange.hpp"

namespace abut {

enum class ProlongationOrder { constant, linear };

// A patch at a moment between two of its states.
struct ResampleSource {
  PatchView earlier;
  PatchView later;
  double time_fraction = 1;  // 0 for `earlier`, 1 for `later`
  CellIndex origin{};        // of its first cell, in cells of its level
  ProlongationOrder order = ProlongationOrder::linear;
};

// Fills `out` with the window: a copy, the mean of finer cells, or limited linear interpolation in coarser
// ones. Nothing beyond the source patch is read, so the result is the same whichever rank or patch asks for
// it.
void resample(const Fields& fields, const Grid& grid, const ResampleSource& source, const Window& window,
              const PatchView& out);

// Its part for a window that is finer than its source.
void prolong(const Fields& fields, const Grid& grid, const ResampleSource& source, const Window& window,
             const PatchView& out);

// resample() for the fields of FieldKind::record, each by its declared rule. Both views start at field 0.
void resample_records(const Fields& fields, const Grid& grid, const PatchView& source, const Window& window,
                      const PatchView& out);

}  // namespace abut
