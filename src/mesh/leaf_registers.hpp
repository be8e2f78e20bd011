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

  // Some cells along a patch's side.
  struct Layer {
    Patch* patch = nullptr;
    CellIndex first{};  // in the patch
    CellIndex size{};

    [[nodiscard]] CellIndex cell(int number) const {
      return first + CellIndex{number % size[0], number / size[0] % size[1], number / size[0] / size[1]};
    }
  };

  // Cells in a box of any shape, copied into one row to fill the vectors.
  class Row {
   public:
    // Leaves it undefined, and returns it in the box's shape.
    PatchView shaped(const CellIndex& size, int fields);
    PatchView copy_of(const PatchView& box, int fields);

   private:
    std::vector<double> values_;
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
  // These two add the layers that they change to corrected_.
  void correct_face(const CoarseFineFace& face, const PatchView& fine, Counters& counters);
  void correct_faces(int level, Counters& counters);
  // Puts the layer's changed cells back in range. Those with a negative mass are added to `lacking` instead.
  template <int Phases>
  void settle(const Layer& layer, const Mask* changed, std::vector<Layer>& lacking, Counters& counters);

  Mesh& mesh_;
  const Model& model_;
  const Fields& fields_;
  const Leaves& leaves_;
  std::vector<Level> levels_;
  std::vector<Layer> corrected_;
  std::vector<Mask> changed_;  // for each vector of each of those
  Row fine_row_;
  Row coarse_row_;
  Row cell_row_;
};

}  // namespace abut
