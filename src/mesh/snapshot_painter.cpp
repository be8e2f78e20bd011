#include "abut/mesh/snapshot_painter.hpp"

namespace abut {

const CellValues& SnapshotPainter::values_of(const LaidSnapshot& snapshot, const StoredCell& cell,
                                             const Converter& stored) {
  remembered_.resize(remembered_cells);
  Remembered& slot = remembered_[static_cast<std::uint64_t>(cell.number) * 0x9e3779b97f4a7c15 >>
                                 (64 - std::countr_zero(remembered_cells))];
  if (slot.snapshot == &snapshot && slot.number == cell.number) return slot.values;
  slot = {&snapshot, cell.number, stored(snapshot.state_of(cell))};
  for (const int i : snapshot.materials()) {
    if (const int phi = fields_.carried[Fields::desensitisation(i)]; phi != Fields::absent)
      slot.values[phi] = slot.values[Fields::mass[i]] * snapshot.desensitisation(cell, i);
  }
  return slot.values;
}

// Equal parts give their values back exactly, so that what lay undisturbed can still be skipped.
CellValues SnapshotPainter::mean(const LaidSnapshot& snapshot, const Box& cell, const Converter& stored) {
  CellValues mean{};
  double volume = 0;
  snapshot.for_each_part(cell, [&](const StoredPart& part) {
    const CellValues& own = values_of(snapshot, part.cell, stored);
    CellValues turned = own;
    for (int along = 0; along < fields_.components(); ++along) {
      double& momentum = turned[fields_.momentum(along)] = 0;
      for (int axis = 0; axis < fields_.components(); ++axis)
        momentum += own[fields_.momentum(axis)] * part.directions[axis][along];
    }
    volume += part.volume;
    const double share = part.volume / volume;
    for (int f = 0; f < fields_.count; ++f) mean[f] += share * (turned[f] - mean[f]);
  });
  settle_fractions(fields_, mean);
  return mean;
}

}  // namespace abut
