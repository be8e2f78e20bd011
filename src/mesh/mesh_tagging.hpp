// Takes the taggers over a whole mesh, for the quadrants that its next forest must split.
#pragma once

#include "tagger.hpp"

namespace abut {

class MeshTagging {
 public:
  // `most_splits` is as for Tagger.
  MeshTagging(const Case& setup, const Model& model, std::size_t most_splits)
      : tagger_(setup, model.fields, most_splits), waves_(setup.amr, model, setup.mesh.dimensions) {}

  [[nodiscard]] double forced_cells() const { return tagger_.forced_cells(); }
  // Collective. Returns this rank's share of the splits. `dt` is the coming coarse step, which the initial
  // mesh does not know yet; that one follows the outlines of the case's shapes too.
  std::vector<Quadrant> tag(Mesh& mesh, double time, std::optional<double> dt);

 private:
  Tagger tagger_;
  WaveFinder waves_;
};

}  // namespace abut
