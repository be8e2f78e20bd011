// Whether the patches of an adaptive mesh fit in a rank's memory.
#pragma once

#include "abut/mesh/mesh.hpp"

namespace abut {

class PatchBudget {
 public:
  // Collective. `buffers` is the number that each patch has.
  PatchBudget(const Case& setup, const Fields& fields, Mesh& mesh, int buffers);

  // The most patches that all the ranks together could hold.
  [[nodiscard]] double most_patches() const;
  // Collective. Makes sure that this rank can hold that many patches, and that the pool has that many
  // buffers. Returns what to tell the user if some rank cannot, and else nothing.
  [[nodiscard]] std::string shortage(double patches, std::int64_t buffers = 0) const;

 private:
  // True if the pool has that many buffers, with room left for the steps' lists and a last checkpoint.
  [[nodiscard]] bool reserve(std::int64_t buffers, double spare_bytes) const;

  Mesh& mesh_;
  int levels_;
  double bytes_per_patch_;
  double memory_;  // bytes for this rank
};

}  // namespace abut
