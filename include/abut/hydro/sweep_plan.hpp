// The lines in which a sweep takes one sheet of a tile, and which of their lanes matter.
//
// A sheet is a plane of rows: those at one z, or for a sweep along z those at one y. Along x a line is one
// row or a few, and a cell's neighbour is in the next lane. Along y or z a line is a strip one vector wide,
// and a cell's neighbour is in the next vector.
#pragma once

#include <deque>
#include <vector>

#include "abut/hydro/line.hpp"
#include "abut/hydro/tile.hpp"

namespace abut {

// For each vector of a line.
struct LineMasks {
  MaskColumn live;       // cells that the sweep reads
  MaskColumn has_faces;  // cells whose faces it needs
  MaskColumn updated;    // cells that it changes
  MaskColumn owned;      // cells of the patch itself
};

struct SweepPlan {
  // Faces on the patch's side: the upper ones of some cells of the line, from that one on.
  struct EdgeFaces {
    int cell;
    int side;      // 0 lower, 1 upper
    int position;  // along the side, within the sheet
    int count;
  };

  struct Line {
    int offset = 0;  // from the sheet's first ghost cell
    int vectors = 0;
    const LineMasks* masks = nullptr;
    std::vector<EdgeFaces> edge_faces;
  };

  // With `cover_ghosts`, the sheet's ghost cells beside the sweep's direction are advanced too, for a later
  // sweep to read.
  SweepPlan(const Tile& tile, int axis, bool cover_ghosts);
  SweepPlan(const SweepPlan&) = delete;
  SweepPlan& operator=(const SweepPlan&) = delete;

  // The axis along which the sheets follow one another.
  static int sheet_axis(int axis) { return axis == 2 ? 1 : 2; }

  std::vector<Line> lines;

 private:
  // Most lines have the same.
  const LineMasks* share(const LineMasks& masks);

  std::deque<LineMasks> masks_;
};

}  // namespace abut
