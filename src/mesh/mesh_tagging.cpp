#include "mesh_tagging.hpp"

#include "abut/mesh/work_clock.hpp"

namespace abut {

std::vector<Quadrant> MeshTagging::tag(Mesh& mesh, double time, std::optional<double> dt) {
  if (mesh.levels() == 1) return {};
  const GhostTime between_steps;
  Tile& tile = mesh.tile();
  WorkClock clock(mesh);
  mesh.fetch_ghosts();
  for (int level = 0; level < mesh.levels(); ++level) {
    mesh.prepare_inflows(level, time, 0);
    std::vector<Patch*> disturbed;
    for (Patch& patch : mesh.patches(level)) {
      tagger_.tag_boxes(patch);
      if (!dt) tagger_.tag_outlines(patch);
      if (mesh.undisturbed(patch, between_steps, tile)) {
        waves_.look_at_undisturbed(mesh.present(patch));
      } else {
        disturbed.push_back(&patch);
      }
    }
    clock.start();
    for (const PatchGroup& group : mesh.group(disturbed, PlaneWaves::apart)) {
      const EvenAxes even = mesh.load_thin(group, between_steps, tile) ? group.even : EvenAxes();
      if (!even.any()) mesh.load(group, between_steps, tile);
      const PatchView owned = tile.owned();
      for (const Patch* patch : group.members)
        tagger_.tag_flow(
            *patch, owned.window(even.with(patch->origin - group.origin, 0), even.with(patch->size, 1)), dt);
      waves_.look_at(group, tile);
      if (dt) clock.charge(group.members, Recurrence::occasional);
    }
  }
  if (waves_.is_on()) {
    waves_.take(mesh.comm(), [&](const WaveCells& cells) { tagger_.tag_waves(cells, dt); });
    ++mesh.traffic().collectives;
  }
  return tagger_.take();
}

}  // namespace abut
