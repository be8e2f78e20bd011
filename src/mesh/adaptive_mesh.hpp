// The adaptive mesh: the leaves of a forest, each a square or cubic patch stored without ghost cells.
// Its work is in three files: adaptive_mesh.cpp (halos), regrid.cpp and flux_correction.cpp.
#pragma once

#include <map>
#include <unordered_map>

#include "exchange.hpp"
#include "forest.hpp"
#include "overdraft.hpp"

#include "tagger.hpp"

namespace abut {

class AdaptiveMesh : public Mesh {
 public:
  AdaptiveMesh(const Case& setup, const Model& model, MPI_Comm comm, const std::vector<Quadrant>* leaves);

  void begin_exchange(int level, double time_fraction) override;
  void finish_exchange(int level) override;
  [[nodiscard]] Patch* find(Point point) override;
  [[nodiscard]] MeshShare share(Extent extent) override;

  void begin_step(int level, bool first) override;
  void accept_fluxes(int level) override;
  bool correct_fluxes(int level, bool thorough, Counters& counters) override;
  [[nodiscard]] bool regrids_before(std::int64_t step) const override;
  void regrid(double time, double dt) override;

 private:
  // A window onto a patch, and where it goes in the patch that wants it.
  struct Link {
    Window window;
    CellIndex target{};
    const Patch* source = nullptr;  // if it is on this rank
    int place = 0;                  // else in the exchange
  };

  // The part of a patch's side beyond which lies one finer patch.
  struct CoarseFineFace {
    Link link;  // of the finer patch's fluxes; its window starts at {axis, side}, and its target is on the
                // side
    Patch* patch = nullptr;
  };

  // How the patches of one level meet their neighbours.
  struct Couplings {
    std::vector<std::size_t> first_link;  // of each patch, and then the end
    std::vector<Link> links;
    Exchange halos;
    std::vector<CoarseFineFace> coarse_fine_faces;
    Exchange finer_fluxes;
    std::vector<double> registers;  // edge fluxes summed over the coarser side's step
    std::size_t toward_finer =
        0;  // the registers of sides that face a finer level come first, and are this long
  };

  // adaptive_mesh.cpp
  void couple(const std::vector<Assignment>& leaves);
  void find_joinable(Patch& patch) const;
  void couple_level(int level, std::span<const Assignment> leaves);
  [[nodiscard]] Link link_to(const OwnedLeaf& owned, const Window& window, CellIndex target,
                             Exchange& exchange) const;
  void make_window(const Patch& source, const Window& window, double time_fraction,
                   const PatchView& out) const;
  [[nodiscard]] std::span<const Link> links(const Patch& patch) const;
  void gather(const PatchGroup& group, double time_fraction, const Tile& tile) const override;
  [[nodiscard]] bool neighbours_equal(const Patch& patch, double time_fraction, const CellValues& values,
                                      const Tile& scratch) const override;
  [[nodiscard]] Quadrant leaf_of(const Patch& patch) const { return {patch.level, patch.origin / size_}; }

  // regrid.cpp
  void build_initial_mesh();
  [[nodiscard]] std::vector<Quadrant> tag(double time, double dt);  // dt is 0 at the start
  [[nodiscard]] Patch new_patch(const Quadrant& leaf);
  void give_back(Patch& patch);
  [[nodiscard]] double bytes_per_patch() const;
  void require_memory(double local_patches, bool starting);
  // With `migrate` the new patches take their values from the old ones; without it they have none.
  void adopt(const std::vector<Assignment>& leaves, bool migrate);

  // flux_correction.cpp
  void make_coarse_fluxes(const Patch& fine, const Window& window, const PatchView& out);
  void correct_face(const CoarseFineFace& face, const PatchView& fine, Counters& counters);
  // Returns the cells that their own patches cannot mend.
  [[nodiscard]] std::vector<CellIndex> repay_within_patches(int level, Counters& counters);
  void repay_across_patches(int level, std::vector<CellIndex> left_over);
  using Neighbourhood = std::map<std::pair<int, CellIndex>, PlacedCell>;
  // The cells of that level and the next finer one within `reach` cells. Not all of them need exist.
  [[nodiscard]] std::vector<std::pair<int, CellIndex>> places_around(int level, CellIndex cell,
                                                                     int reach) const;
  void repay_from(Neighbourhood& cells, int level, CellIndex cell, int reach) const;
  void write_back(const Neighbourhood& cells);
  // Null if the cell is not in a leaf that this rank holds.
  [[nodiscard]] Patch* patch_of(int level, CellIndex cell) const;
  [[nodiscard]] PlacedCell read_cell(const Patch& patch, CellIndex cell) const;

  const Case& setup_;
  int rank_ = 0;
  int ranks_;
  CellIndex size_;
  int buffers_;    // of each patch
  double memory_;  // bytes for this rank
  Forest forest_;

  Tagger tagger_;
  WaveFinder waves_;
  std::vector<Couplings> couplings_;
  std::unordered_map<Quadrant, Patch*, QuadrantHash> owned_;
  std::vector<CellIndex> corrected_;  // by the flux correction that is under way
};

}  // namespace abut
