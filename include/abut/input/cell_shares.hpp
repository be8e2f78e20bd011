// The share of a cell's volume that each region holds.
#pragma once

#include <span>
#include <utility>

#include "abut/input/level_cells.hpp"

namespace abut {

struct Share {
  std::size_t region = no_region;
  double volume = 1;  // of the cell's
  Point point{};      // in the share: the centre of a whole cell, and else the centroid if that lies in it
};

// A cell is split at the flat faces of the shapes, which is exact. What a curved or slanted outline still
// cuts is integrated along lines that cross the outline, with Gauss's rule between the lines.
class CellCutter {
 public:
  CellCutter(const LevelCells& cells, const std::vector<Region>& regions)
      : cells_(cells), regions_(regions) {}

  // What mesh.painting gives the cell; nothing if no region covers its centre. A solid has a cell if it has
  // the centre, and in any other cell the fluids share out the solid's part. Valid until the next call.
  const std::vector<Share>& painted(std::array<int, 3> cell, const RegionStack& candidates);
  // The same for a cell that the region is known to fill.
  const std::vector<Share>& filled_by(std::array<int, 3> cell, std::size_t region) {
    return shares_ = {{region, 1, cells_.centre(cell)}};
  }
  // The shares as the shapes lie, whatever mesh.painting is.
  const std::vector<Share>& exact(std::array<int, 3> cell, const RegionStack& candidates);

  // Since the last call, in the units of cost_of().
  double take_work() { return std::exchange(work_, 0); }

 private:
  // Sums over the pieces that one region holds.
  struct Holding {
    std::size_t region;
    double volume = 0;
    Point moment{};
    double largest = 0;  // piece
    Point in_largest{};
  };
  using Tally = std::vector<Holding>;

  // From the lower face of a box to its upper one.
  struct Line {
    int axis;
    Box piece;  // of the line's bundle, from where the present region starts
    Point point;
    int searches;  // that are left, for an outline between two points of one region
    Tally& tally;
    int crossings;  // so far
  };
  struct LineEnd {
    double position;
    std::size_t region;
  };

  // Where the lines lie along an axis across them.
  struct LineRule {
    std::span<const std::pair<double, double>> points;  // in each panel, from 0 to 1, with their weights
    int panels = 0;                                     // 0 fits them to the outline
  };
  struct Cuts {
    std::array<double, 2 + 8 * 4> at{};
    int count = 0;
  };

  static Holding& holding(Tally& tally, std::size_t region);
  void add(Tally& tally, std::size_t region, const Box& piece, Point point) const;
  [[nodiscard]] Box inside(const Box& box) const;
  [[nodiscard]] double resolution(const RegionStack& regions) const;
  std::size_t top(std::span<const std::size_t> regions, Point point);

  // `showing` and `filled` are what find_showing() says of the box.
  void split_at_faces(const Box& box, const RegionStack& showing, bool filled, int splits_left);
  void integrate(const Box& box, const RegionStack& candidates, double tolerance, int halvings_left);
  std::optional<int> axis_across(const Box& box, const RegionStack& regions);
  Cuts panels(const Box& box, const Box& edges, const RegionStack& regions, int axis, const LineRule& rule);
  void add_kinks(std::size_t region, const Point& start, int axis, double to, Cuts& cuts);
  Tally along_lines(const Box& box, const RegionStack& regions, int axis, const LineRule& rule);
  void walk(Line& line, const RegionStack& regions, const LineEnd& from, const LineEnd& to,
            int halvings_left);
  double find_crossing(std::span<const std::size_t> regions, Point point, int axis, std::size_t first,
                       LineEnd to, int halvings);

  LevelCells cells_;
  const std::vector<Region>& regions_;
  RegionStack showing_;
  Tally tally_;
  std::vector<Share> shares_;
  bool missed_a_kink_ = false;  // along_lines() has seen one within a panel
  double work_ = 0;
};

}  // namespace abut
