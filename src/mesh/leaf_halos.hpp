// The ghost cells that the leaves of the adaptive mesh get from their neighbours, of any level and any rank.
#pragma once

#include "halo_exchange.hpp"
#include "leaves.hpp"

namespace abut {

class LeafHalos {
 public:
  // A coarser leaf's cells are interpolated in time between its copy `earlier` and its present one.
  LeafHalos(Mesh& mesh, const Fields& fields, const Leaves& leaves, Copy earlier);

  // Collective. `assigned` are the level's leaves, in the order of its patches.
  void connect(int level, std::span<const Assignment> assigned);

  // These are as in Mesh.
  void begin_exchange(int level, const GhostTime& time);
  void finish_exchange(int level) { levels_[level].exchange.finish(mesh_.store().count_arrival()); }
  void done_with(Patch& patch);
  void gather(const PatchGroup& group, const GhostTime& time, const Tile& tile) const;
  [[nodiscard]] bool neighbours_equal(const Patch& patch, const GhostTime& time, const CellValues& values,
                                      const Tile& scratch) const;
  [[nodiscard]] bool neighbours_settled(const Patch& patch, std::int64_t writes) const;
  [[nodiscard]] bool may_rest(const Patch& patch) const;
  [[nodiscard]] EvenAxes even_around(const Patch& patch, EvenAxes own) const;
  void find_ghost_pieces(const PatchGroup& group, const GhostTime& time, std::vector<Piece>& pieces) const;

 private:
  struct Level {
    std::vector<Link> links;
    std::vector<const Patch*> sources;    // of the links again, for the loops that need no more
    std::vector<std::size_t> first_link;  // of each patch, and then the end
    // For each patch: itself and its links to this rank's leaves of the level, which are mutual; and how many
    // of those are not yet done with in this pass.
    std::vector<int> readers;
    std::vector<int> readers_left;
    HaloExchange exchange;
    std::int64_t sent_at = -1;  // by the store's count of writes
  };

  [[nodiscard]] std::span<const Link> links(const Patch& patch) const;
  [[nodiscard]] std::span<const Patch* const> sources(const Patch& patch) const;
  // Calls visit(link, target) for those that fill the group's own ghost cells, with their place in it.
  template <class Visitor>
  void for_each_outer_link(const PatchGroup& group, const Patch& member, const Visitor& visit) const;
  // Those that all windows onto the leaf have, for a patch of that level.
  [[nodiscard]] EvenAxes even_axes(const Patch& source, int level) const;
  // Of a link to another rank: the cells that stand for its window's.
  [[nodiscard]] const PatchView& received(const Link& link) const {
    return levels_[link.window.level].exchange.distinct(link.place);
  }
  // The size of those cells, for a window onto a leaf of this rank.
  [[nodiscard]] CellIndex distinct_cells(const Patch& source, const Window& window,
                                         const GhostTime& time) const;
  // True if the leaf's first cell speaks for all of any window onto it, at any time.
  [[nodiscard]] bool is_one_state(const Patch& source, bool needs_earlier) const;
  // Its cells are complete once synchronise() has been called, which takes all windows made since the last
  // call.
  void make_window(const Patch& source, const Window& window, const GhostTime& time,
                   const PatchView& out) const;
  void synchronise(const GhostTime& time) const;

  Mesh& mesh_;
  const Fields& fields_;
  const Leaves& leaves_;
  Copy earlier_;
  std::vector<Level> levels_;
  mutable std::vector<ForeignCells> unsynchronised_;
  mutable std::vector<double> resampled_;  // the pieces that come from other levels
};

}  // namespace abut
