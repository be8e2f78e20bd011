// The adaptive mesh: the leaves of a forest, each a square or cubic patch stored without ghost cells.
#pragma once

#include "leaf_halos.hpp"
#include "leaf_registers.hpp"
#include "mesh_tagging.hpp"
#include "patch_budget.hpp"
#include "resample.hpp"

namespace abut {

class AdaptiveMesh : public Mesh {
 public:
  AdaptiveMesh(const Case& setup, const Model& model, MPI_Comm comm, const MeshOptions& options);

  void begin_exchange(int level, const GhostTime& time) override { halos_.begin_exchange(level, time); }
  void finish_exchange(int level) override { halos_.finish_exchange(level); }
  [[nodiscard]] FluxRegisters* flux_registers() override { return &registers_; }
  [[nodiscard]] bool balances_by_time() const override { return true; }
  void done_with(Patch& patch) override { halos_.done_with(patch); }
  [[nodiscard]] Patch* find(Point point) override;
  [[nodiscard]] MeshShare share(Extent extent) override;
  [[nodiscard]] bool regrids_before(std::int64_t step) const override;
  void regrid(double time, double dt, Counters& counters) override;
  [[nodiscard]] bool may_rest(const Patch& patch) const override { return halos_.may_rest(patch); }

 private:
  // What a regrid goes by, on this rank.
  struct RegridCause {
    std::vector<Quadrant> splits;
    std::vector<double> work;  // on each level, as counted: measured times scatter too much to compare

    [[nodiscard]] bool is_like(const RegridCause& other) const;
  };

  void gather(const PatchGroup& group, const GhostTime& time, const Tile& tile) const override {
    halos_.gather(group, time, tile);
  }
  [[nodiscard]] bool neighbours_equal(const Patch& patch, const GhostTime& time, const CellValues& values,
                                      const Tile& scratch) const override {
    return halos_.neighbours_equal(patch, time, values, scratch);
  }
  [[nodiscard]] bool neighbours_settled(const Patch& patch, std::int64_t writes) const override {
    return halos_.neighbours_settled(patch, writes);
  }
  [[nodiscard]] EvenAxes even_around(const Patch& patch, EvenAxes own) const override {
    return halos_.even_around(patch, own);
  }
  void find_ghost_pieces(const PatchGroup& group, const GhostTime& time,
                         std::vector<Piece>& pieces) const override {
    halos_.find_ghost_pieces(group, time, pieces);
  }

  // The rest is collective.
  void build_initial_mesh(const PaintingWatcher& watcher);
  // Why a forest with these splits cannot fit, or nothing. Its own lists would not fit either, so this is
  // asked before they are made.
  [[nodiscard]] std::string shortage_for(const std::vector<Quadrant>& splits);
  // Replaces the patches by those of these leaves. The new ones have no values.
  void start_with(const std::vector<Assignment>& assigned);
  // Replaces them with their cells. Returns false, and changes nothing, if a new cell has no valid state.
  bool move_to(const std::vector<Assignment>& assigned, ProlongationOrder order);
  // Finds how the new patches meet one another.
  void connect(std::span<const Assignment> assigned);
  void find_joinable(Patch& patch) const;

  const Case& setup_;
  int buffers_;  // of each patch
  Forest forest_;
  Leaves leaves_;
  LeafHalos halos_;
  LeafRegisters registers_;
  PatchBudget budget_;
  MeshTagging tagging_;
  // Of the last regrid, if that changed no leaf: nor would one like it.
  std::optional<RegridCause> idle_cause_;
};

}  // namespace abut
