// Copies of the patches that a step has overwritten, so that it can be undone.
#pragma once

#include <unordered_map>
#include <vector>

#include "abut/mesh/patch.hpp"

namespace abut {

class UndoLog {
 public:
  // Forgets the copies, and keeps about as much room as they took.
  void clear();
  // Does nothing if the patch has a copy already.
  void save(const Patch& patch, const PatchView& cells, int fields);
  // A view of no data if the patch has no copy.
  [[nodiscard]] PatchView copy_of(const Patch& patch);

 private:
  std::unordered_map<const Patch*, std::size_t> places_;
  std::vector<std::vector<double>> copies_;
};

}  // namespace abut
