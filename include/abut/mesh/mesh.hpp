// What the driver sees of a mesh, uniform or adaptive: who holds which patch, and each one's ghost cells.
#pragma once

#include <mpi.h>
#include <petscdm.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "abut/mesh/domain_sides.hpp"
#include "abut/mesh/flux_registers.hpp"
#include "abut/mesh/patch_store.hpp"

namespace abut {

// A square or a cube of the forest: its level, and its place among that level's patches.
struct Quadrant {
  int level = 0;
  CellIndex place{};

  auto operator<=>(const Quadrant&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
  [[nodiscard]] Quadrant parent() const { return {level - 1, place >> 1}; }
  // The bits of `which` choose the upper half along x, y and z.
  [[nodiscard]] Quadrant child(int which) const {
    return {level + 1, place + place + CellIndex{which & 1, which >> 1 & 1, which >> 2}};
  }
};

// A snapshot holds the domain; a checkpoint holds the absorbing layers too.
enum class Extent { domain, whole_mesh };

// The part that this rank holds of a list of equal patches that make an extent. A uniform mesh is one.
struct MeshShare {
  // The same box of cells in each of some consecutive patches.
  struct Block {
    std::int64_t first_patch = 0;
    std::int64_t patches = 0;
    CellIndex start{};
    CellIndex size{};
  };
  // Where a patch's cells lie among the values of the blocks.
  struct Part {
    Patch* patch = nullptr;
    std::ptrdiff_t offset = 0;
    CellIndex block_size{};

    [[nodiscard]] PatchView within(std::span<double> values) const {
      return PatchView::dense(values.data() + offset, block_size).window({}, patch->size);
    }
  };

  Extent extent{};
  CellIndex patch_size{};
  std::vector<std::int64_t> patches_per_level;  // over all ranks
  std::vector<Block> blocks;
  std::vector<Quadrant> patches;  // those whose first cell is here, counted from the extent's corner
  std::vector<Part> parts;
};

// What this rank has sent, for scaling studies.
struct Traffic {
  std::int64_t messages = 0;
  std::int64_t halo_bytes = 0;
  std::int64_t migrated_bytes = 0;
  std::int64_t collectives = 0;
};

// Ghost cells that have come from another level.
struct ForeignCells {
  int source_level = 0;
  CellBox box;
  PatchView cells;
  bool constant = false;  // they are known to be equal
};

// The moment at which a level wants the ghost cells that it gets from other levels.
struct GhostTime {
  // From 0 to 1, within the step that the next coarser level has just taken.
  double fraction = 1;
  // If it is set, it changes those cells.
  std::function<void(std::span<const ForeignCells>)> synchronise{};
  bool varies_by_place = false;  // that may change equal cells unequally
};

// Hears often how far this rank has come in the present pass of painting over the mesh.
// If it returns false on some rank, all throw Interrupted.
using PaintingWatcher = std::function<bool(double share_of_pass)>;

// Whether the patches that hold a plane wave get groups of their own.
enum class PlaneWaves { apart, among_others };

// Cells of a group or its ghost cells, wherever they lie in memory.
struct Piece {
  PatchView cells;
  CellIndex target;  // of the first, within the group
};

class Mesh {
 public:
  Mesh(const Mesh&) = delete;
  Mesh& operator=(const Mesh&) = delete;
  virtual ~Mesh() = default;

  [[nodiscard]] MPI_Comm comm() const { return comm_; }
  [[nodiscard]] Traffic& traffic() { return traffic_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const Painter& painter() const { return painter_; }
  [[nodiscard]] const Inflows& inflows() const { return sides_.inflows(); }

  // The cells. Changes go through the store.
  [[nodiscard]] PatchStore& store() { return store_; }
  [[nodiscard]] int levels() const { return store_.levels(); }
  [[nodiscard]] std::span<Patch> patches(int level) { return store_.patches(level); }
  [[nodiscard]] PatchView present(const Patch& patch) const { return store_.cells_of(patch); }
  // Of a level, over all ranks.
  [[nodiscard]] std::int64_t cells(int level) const { return cells_[level]; }
  // This rank's patch that holds the point, or null.
  [[nodiscard]] virtual Patch* find(Point point) = 0;
  // False in an absorbing layer. No patch lies partly in one.
  [[nodiscard]] bool in_domain(const Patch& patch) const {
    return grid_.nearest_in_domain(patch.level, patch.origin) == patch.origin;
  }
  // Collective. The result holds until the next step.
  [[nodiscard]] virtual MeshShare share(Extent extent) = 0;

  // Collective. They fetch what the level's ghost cells need from other ranks; between them, patches that
  // need no halos may be loaded.
  virtual void begin_exchange(int level, const GhostTime& time) = 0;
  virtual void finish_exchange(int level) = 0;
  // Call it now and then between the two. MPI moves a large message only while both ends are inside it, and
  // would otherwise hold each rank until its neighbours had come as far.
  void push_exchange() const;
  // Collective. Evaluates the inflows' formulas for the level's ghost cells. Throws InputError if one has no
  // valid state.
  void prepare_inflows(int level, double time, double dt);
  // The one working copy, for the steps and for tagging.
  [[nodiscard]] Tile& tile() { return tile_; }
  // The most cells that are swept together.
  [[nodiscard]] CellIndex largest_tile() const;
  // Puts each of the patches, which are in the order of their level's list, into one group. Those that need
  // halos must have them.
  [[nodiscard]] std::vector<PatchGroup> group(std::span<Patch* const> patches, PlaneWaves planes) const;
  // Copies the group into the tile, with its ghost cells and boundary conditions.
  void load(const PatchGroup& group, const GhostTime& time, Tile& tile) const;
  // The same, but with one layer along each of the group's even axes. Returns false if it has none, or if its
  // layers turn out to differ.
  bool load_thin(const PatchGroup& group, const GhostTime& time, Tile& tile) const;
  // Collective. For whoever reads the mesh between steps: fetches the ghost cells of every level.
  void fetch_ghosts();
  // After that, copies the patch into the tile, with those of its ghost cells that lie on the mesh.
  const Tile& load_with_neighbours(Patch& patch);
  // True if the patch's cells and ghost cells are all equal. The tile is used as scratch space.
  bool undisturbed(Patch& patch, const GhostTime& time, Tile& tile) const;
  // True if the patch and all that its ghost cells come from have been settled since that count of writes.
  [[nodiscard]] bool settled_around(const Patch& patch, std::int64_t writes) const;
  // A quick test, which is false if some ghost cell is known to move.
  [[nodiscard]] virtual bool may_rest(const Patch& /*patch*/) const { return true; }

  // These three are the uniform mesh's. It has a DMDA of one field, and each stored field's present values
  // are a local vector of that, of which only the ghost cells may be out of date.
  [[nodiscard]] virtual DM distributed_array() const { return nullptr; }
  [[nodiscard]] virtual Vec field_vector(int /*field*/) const { return nullptr; }
  // Collective. It may move cells between ranks, which makes new patches and changes no value.
  virtual void balance_before(std::int64_t /*step*/) {}

  // These five are the adaptive mesh's.
  // True if it shares the patches out by their Patch::seconds, and else it does so by their Workload.
  [[nodiscard]] virtual bool balances_by_time() const { return false; }
  [[nodiscard]] virtual FluxRegisters* flux_registers() { return nullptr; }
  // Says that the patch has taken a pass that will not be repeated, and whose old cells no finer level wants.
  virtual void done_with(Patch& /*patch*/) {}
  [[nodiscard]] virtual bool regrids_before(std::int64_t /*step*/) const { return false; }
  // Collective. `dt` is the step that is to follow. Every cell of the new mesh has a valid state.
  virtual void regrid(double /*time*/, double /*dt*/, Counters& /*counters*/) {}

 protected:
  Mesh(const Case& setup, const Model& model, MPI_Comm comm);

  // gather() copies the group and its ghost cells into the tile, and neighbours_equal() compares a patch's
  // ghost cells with the values. Both leave the boundary conditions to their callers.
  virtual void gather(const PatchGroup& group, const GhostTime& time, const Tile& tile) const = 0;
  [[nodiscard]] virtual bool neighbours_equal(const Patch& patch, const GhostTime& time,
                                              const CellValues& values, const Tile& scratch) const = 0;
  [[nodiscard]] virtual bool neighbours_settled(const Patch& patch, std::int64_t writes) const = 0;
  // Those of the patch's `own` even axes that its ghost cells may have too.
  [[nodiscard]] virtual EvenAxes even_around(const Patch& /*patch*/, EvenAxes own) const { return own; }
  // Adds the ghost cells that lie on the mesh. A piece that is known to share the group's even axes may be
  // thin. They hold until the next call.
  virtual void find_ghost_pieces(const PatchGroup& group, const GhostTime& time,
                                 std::vector<Piece>& pieces) const = 0;
  // Collective. Gives every new patch the initial state. Throws InputError if a cell has none.
  void paint(const PaintingWatcher& watcher);

  MPI_Comm comm_;
  const Model& model_;
  const Fields& fields_;
  Grid grid_;
  Painter painter_;
  DomainSides sides_;
  PatchStore store_;
  std::vector<std::int64_t> cells_;  // of each level, over all ranks
  Traffic traffic_;
  Tile tile_;

 private:
  void set_metric(const CellBox& box, int axis, Tile& tile) const;
  std::optional<Fault> paint(Patch& patch, const std::function<bool()>& goes_on);

  mutable std::vector<Piece> pieces_;
};

struct MeshOptions {
  // If they are given, the mesh has these leaves and no values yet; each rank gives any share of them.
  // Otherwise it holds the case's initial state.
  const std::vector<Quadrant>* leaves = nullptr;
  // Ghost cells are interpolated in time from a level's spare copy, which is its state before its last pass.
  // If a step has several passes, a copy of its start must be kept for that.
  bool keeps_step_start = false;
  PaintingWatcher watch_painting{};
};

// Collective. The case and the model must outlive the mesh.
std::unique_ptr<Mesh> make_mesh(const Case& setup, const Model& model, MPI_Comm comm,
                                const MeshOptions& options = {});

}  // namespace abut
