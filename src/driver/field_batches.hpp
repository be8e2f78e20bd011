// Hands a writer the output fields one by one. Several share each solve of the closure, and wait meanwhile in
// the mesh's spare buffer, which is idle between steps.
#pragma once

#include "output_fields.hpp"

namespace abut {

class FieldBatches {
 public:
  // The last step can no longer be undone.
  FieldBatches(Mesh& mesh, const MeshShare& share, const OutputFields& fields,
               const std::vector<std::string>& chosen);

  // This rank's share of the chosen field with that number.
  void fill(std::size_t number, std::span<double> out);
  // How many negative temperatures have been written as 0 K.
  [[nodiscard]] std::int64_t negative_temperatures() const { return negative_temperatures_; }

 private:
  Mesh& mesh_;
  const MeshShare& share_;
  const OutputFields& fields_;
  std::vector<std::size_t> chosen_;
  std::size_t first_ = 0;  // of the batch that is ready
  std::size_t end_ = 0;
  std::int64_t negative_temperatures_ = 0;
};

}  // namespace abut
