// The patches of a new forest, and their cells' way from the old ones. The old mesh stays whole until the new
// one is committed.
#pragma once

#include "leaves.hpp"
#include "resample.hpp"

namespace abut {

class PatchTransfer {
 public:
  // Takes room for the leaves that are not already here. `leaves` are the old ones.
  PatchTransfer(Mesh& mesh, const Model& model, const Leaves& leaves, std::span<const Assignment> assigned,
                int buffers);
  PatchTransfer(const PatchTransfer&) = delete;
  PatchTransfer& operator=(const PatchTransfer&) = delete;
  ~PatchTransfer();

  // How many of the assigned leaves need room of their own.
  [[nodiscard]] static std::int64_t new_patches(const Leaves& leaves, std::span<const Assignment> assigned);
  // True if they are just the leaves that this rank has.
  [[nodiscard]] static bool keeps_all(Mesh& mesh, const Leaves& leaves, std::span<const Assignment> assigned);
  // The leaves whose patches are here already.
  [[nodiscard]] static std::vector<Assignment> staying(const Leaves& leaves,
                                                       std::span<const Assignment> assigned);

  // Collective. Copies, restricts or prolongs the old cells.
  void fill(ProlongationOrder order);
  // Collective. True if every cell that was restricted or prolonged has a valid state.
  [[nodiscard]] bool new_cells_are_valid() const;
  // Puts the new patches in the store.
  void commit();

 private:
  [[nodiscard]] Patch& patch_of(std::size_t number) { return patches_[level_of(number)][places_[number]]; }
  [[nodiscard]] int level_of(std::size_t number) const { return assigned_[number].leaf.level; }

  Mesh& mesh_;
  const Model& model_;
  const Leaves& leaves_;
  std::span<const Assignment> assigned_;
  std::vector<std::vector<Patch>> patches_;  // by level; one that stays has no buffers until the commit
  std::vector<std::size_t> places_;          // of each assigned leaf, within its level
};

}  // namespace abut
