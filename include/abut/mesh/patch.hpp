// A box of cells that this rank advances as one: a leaf of the adaptive mesh or a tile of the uniform one.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "abut/mesh/patch_cache.hpp"
#include "abut/mesh/time_account.hpp"

namespace abut {

// What a patch's last step cost, as counted for the uniform mesh's balance.
struct Workload {
  double transport = 0;      // in updates of a plain cell
  double burning_cells = 0;  // that would need as many solves of the closure and substeps
};

struct CellBox {
  int level = 0;
  CellIndex origin{};  // of its first cell, in cells of its level
  CellIndex size{};
};

struct Patch : CellBox {
  std::array<double*, 3> buffers{};  // its first cell in each

  // The start of the EdgeFluxes of side [axis][lower or upper] in its level's list, if another level lies
  // beyond.
  using Edges = std::array<std::array<int, 2>, 3>;
  static constexpr int no_edge = -1;
  static constexpr Edges no_edges{{{no_edge, no_edge}, {no_edge, no_edge}, {no_edge, no_edge}}};
  Edges edges = no_edges;
  std::array<std::array<bool, 2>, 3> faces_finer{};  // of the sides that have such an edge

  bool meets_another_level = false;  // if only at a corner
  bool needs_halos = false;          // some of its ghost cells come through the exchange
  // The patch beyond its upper side along each axis, if that may join it in a group.
  std::array<Patch*, 3> joinable{};

  double* undo_copy = nullptr;  // its cells at the last mark, if they have been overwritten

  std::optional<Workload> workload;
  TimeAccount time;  // empty unless the mesh is balanced by it
  PatchCache cache;

  [[nodiscard]] int cells() const { return static_cast<int>(cell_count(size)); }
  [[nodiscard]] bool borders_another_level() const { return edges != no_edges; }
  // In cell updates.
  [[nodiscard]] double counted_work(double reaction_weight) const {
    return workload ? workload->transport + reaction_weight * workload->burning_cells : cells();
  }
  // In nanoseconds if it has been timed, and else as counted.
  [[nodiscard]] double work(double reaction_weight) const {
    return time.recent() > 0 ? 1e9 * time.recent() : counted_work(reaction_weight);
  }
};

// Patches of one level that make a box. Sweeping them as one spares the ghost cells between them, and gives
// the same bits.
struct PatchGroup : CellBox {
  explicit PatchGroup(Patch& first) : CellBox(first), members{&first} {}

  std::vector<Patch*> members;
  EvenAxes even;  // of each member, and likely of the whole with its ghost cells

  // Where a member lies in a view of the group.
  [[nodiscard]] PatchView part(const PatchView& view, const Patch& member) const {
    return view.window(member.origin - origin, member.size);
  }
  // Whether that side of a member is on the group's.
  [[nodiscard]] bool ends_with(const Patch& member, int axis, int side) const {
    return side == 0 ? member.origin[axis] == origin[axis]
                     : member.origin[axis] + member.size[axis] == origin[axis] + size[axis];
  }
};

// Puts each of the `chosen` patches, which are in the order of their level's list, into one group.
std::vector<PatchGroup> group_patches(std::span<Patch* const> chosen, const CellIndex& largest);

}  // namespace abut
