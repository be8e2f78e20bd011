// The flux registers of the adaptive mesh, their exchange between ranks, and the refluxing of a whole level.
#pragma once

#include "leaves.hpp"

namespace abut {

class LeafRegisters : public FluxRegisters {
 public:
  LeafRegisters(Mesh& mesh, const Model& model, const Leaves& leaves);

  // Collective. `assigned` are the level's leaves, in the order of its patches. Sets Patch::edges.
  void connect(int level, std::span<const Assignment> assigned);

  void begin_step(int level, bool is_first) override;
  [[nodiscard]] std::span<double> pass_fluxes(int level) override { return levels_[level].pass_fluxes; }
  void accept_pass(int level) override;
  bool reflux(int level, DonorReach reach, Counters& counters) override;

 private:
  // The part of a patch's side beyond which lies one finer patch.
  struct CoarseFineFace {
    Patch* patch = nullptr;
    Link finer_fluxes;  // its target is on the patch's side
  };

  struct CorrectedCell {
    Patch* patch = nullptr;
    CellIndex cell{};  // in the patch
  };

  struct Level {
    std::vector<CoarseFineFace> faces;
    Exchange exchange;  // of the finer level's fluxes
    std::vector<double> pass_fluxes;
    // EdgeFluxes, summed over the step of each side's coarser patch. Those of the sides that face a finer
    // level come first, and are `toward_finer` long.
    std::vector<double> registers;
    std::size_t toward_finer = 0;
  };

  [[nodiscard]] PatchView register_of(const Patch& patch, int axis, int side);
  void make_coarse_fluxes(const Patch& fine, const Window& window, const PatchView& out);
  // Adds the cells that it changes to `corrected`.
  void correct_face(const CoarseFineFace& face, const PatchView& fine, std::vector<CorrectedCell>& corrected,
                    Counters& counters);
  // Returns the cells that it has changed; one in a corner is there twice.
  std::vector<CorrectedCell> correct_faces(int level, Counters& counters);

  Mesh& mesh_;
  const Model& model_;
  const Fields& fields_;
  const Leaves& leaves_;
  std::vector<Level> levels_;
};

}  // namespace abut
