// A cell's mean of the stored fields of a snapshot that is laid over it, which keeps each mass and the
// energy.
#pragma once

#include "abut/input/laid_snapshot.hpp"
#include "abut/physics/fields.hpp"

namespace abut {

class SnapshotPainter {
 public:
  // It must be the same function at every call.
  using Converter = std::function<CellValues(const MixedState&)>;

  explicit SnapshotPainter(const Fields& fields) : fields_(fields) {}

  // Throws InputError where the snapshot has no fluid.
  CellValues mean(const LaidSnapshot& snapshot, const Box& cell, const Converter& stored);

 private:
  static constexpr std::size_t remembered_cells = 1 << 14;

  struct Remembered {
    const LaidSnapshot* snapshot = nullptr;
    std::int64_t number = 0;
    CellValues values{};
  };

  const CellValues& values_of(const LaidSnapshot& snapshot, const StoredCell& cell, const Converter& stored);

  const Fields& fields_;
  std::vector<Remembered> remembered_;
};

}  // namespace abut
