// Decides which quadrants must be split: from the flow, from the case's boxes, and at first from its shapes.
#pragma once

#include <vector>

#include "abut/mesh/mesh.hpp"
#include "features.hpp"
#include "waves.hpp"

namespace abut {

// The coarse steps from one regrid to the next.
int regrid_interval(const AmrSpec& amr);

class Tagger {
 public:
  // Tagging stops once it has asked for more than `most_splits`, which could not be held in any case.
  Tagger(const Case& setup, const Fields& fields, std::size_t most_splits);

  // `cells` are the patch's, with ghost cells round them; one layer may stand for all along y or z. `dt` is
  // the coming coarse step; there is none at the start, when any jump may send waves both ways.
  void tag_flow(const Patch& patch, const PatchView& cells, std::optional<double> dt);
  void tag_waves(const WaveCells& cells, std::optional<double> dt);
  void tag_boxes(const Patch& patch);
  // Finds shapes that are thinner than the patch's cells.
  void tag_outlines(const Patch& patch);
  // The cells that the largest forcing box alone asks for.
  [[nodiscard]] double forced_cells() const;
  // Returns what has been tagged, and starts afresh.
  std::vector<Quadrant> take();

 private:
  // Cells of some level, from `first` to `last` inclusive.
  struct Span {
    CellIndex first;
    CellIndex last;

    [[nodiscard]] CellIndex size() const { return last - first + one_cell; }
    [[nodiscard]] bool empty() const { return std::ranges::min(size()) <= 0; }
    [[nodiscard]] bool holds(const Span& other) const {
      const auto along = [&](int axis) {
        return first[axis] <= other.first[axis] && other.last[axis] <= last[axis];
      };
      return along(0) && along(1) && along(2);
    }
  };

  // For each lane: cells of some level, below and above its own.
  struct Margins {
    std::array<Pack, 3> lower;
    std::array<Pack, 3> upper;

    static Margins all_round(int cells) {
      const Pack each(static_cast<double>(cells));
      return {{each, each, each}, {each, each, each}};
    }
  };

  struct Requests {
    std::vector<Quadrant> splits;
    std::size_t distinct = 0;                        // of those, when last counted
    std::vector<std::pair<int, Span>> lately_asked;  // each level with its quadrants
  };

  [[nodiscard]] double threshold(int level) const;
  [[nodiscard]] Margins path(const FeatureVelocity& velocity, int target, std::optional<double> dt) const;
  [[nodiscard]] int buffer(int target) const;
  // Asks for the cells to be on the level `target`.
  void ask(Requests& requests, int level, const Span& cells, int target);
  // The same for the chosen lanes of the vector that starts at `first`, with margins in cells of that level.
  // Each lane stands for a box of the size `each`.
  void ask(Requests& requests, int level, const CellIndex& first, const CellIndex& each, Mask chosen,
           int target, const Margins& margins);
  // The same for quadrants of the level below it, which may lie beyond the mesh.
  void ask_to_split(Requests& requests, Span range, int target);
  [[nodiscard]] Span cells_in(const Box& box, int level) const;

  const Case& setup_;
  const Fields& fields_;
  Grid grid_;
  std::size_t most_splits_;
  bool walls_overrule_boxes_;
  Requests wanted_;
  Requests needed_;  // which no box may forbid
};

}  // namespace abut
