// What the driver sees of a mesh, uniform or adaptive: patches by level, each with two buffers.
// A step reads a level's present buffer, writes its spare one, and swaps them.
#pragma once

#include <mpi.h>
#include <petscdm.h>

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "abut/hydro/tile.hpp"
#include "abut/mesh/far_field.hpp"
#include "abut/mesh/grid.hpp"
#include "abut/mesh/inflows.hpp"
#include "abut/mesh/pages.hpp"
#include "abut/mesh/painter.hpp"
#include "abut/mesh/patch.hpp"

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

enum class Copy { present, spare };

class Mesh {
 public:
  Mesh(const Mesh&) = delete;
  Mesh& operator=(const Mesh&) = delete;
  virtual ~Mesh() = default;

  [[nodiscard]] MPI_Comm comm() const { return comm_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const Painter& painter() const { return painter_; }
  [[nodiscard]] const Inflows& inflows() const { return inflows_; }
  [[nodiscard]] int stored_fields() const { return fields_.count; }
  [[nodiscard]] int levels() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] std::span<Patch> patches(int level) { return levels_[level].patches; }
  // Over all ranks.
  [[nodiscard]] std::int64_t cells(int level) const { return levels_[level].cells; }
  [[nodiscard]] Traffic& traffic() { return traffic_; }

  // For reading only.
  [[nodiscard]] PatchView present(const Patch& patch) const {
    return view(patch, levels_[patch.level].present);
  }
  [[nodiscard]] PatchView cells_of(const Patch& patch, Copy copy) const {
    return view(patch, buffer_of(patch, copy));
  }
  // The one way to change a patch's cells. It keeps what an undo needs, and forgets what was known of them.
  PatchView write(Patch& patch, Copy copy = Copy::present);
  // Gives every cell these values.
  void fill(Patch& patch, Copy copy, const CellValues& values);
  // Makes the spare copy of a constant patch equal to the present one.
  void carry_over(Patch& patch);
  void swap(int level) { levels_[level].present ^= 1; }

  [[nodiscard]] KnownFacts& known(Patch& patch, Copy copy = Copy::present) const {
    return patch.cache.buffers_[buffer_of(patch, copy)];
  }

  // undo() returns every cell to its value at the last mark(). A patch is copied only if that value is
  // overwritten.
  void mark();
  void undo();
  // Ends the chance to undo, and frees the copies.
  void unmark();

  // Collective. They fetch what the level's ghost cells need from other ranks; between them, patches that
  // need no halos may be loaded. `time_fraction`, from 0 to 1, is the level's time within the step that the
  // next coarser level has just taken.
  virtual void begin_exchange(int level, double time_fraction) = 0;
  virtual void finish_exchange(int level) = 0;
  // Collective. Evaluates the inflows that vary, for the level's step from `time` to `time + dt`. Throws
  // InputError if one has no valid state.
  void prepare_inflows(int level, double time, double dt);
  [[nodiscard]] Tile make_tile() const { return {fields_.count, grid_.dimensions(), grid_.ghost_cells()}; }
  // The most cells that are swept together.
  [[nodiscard]] CellIndex largest_tile() const;
  // Copies the group into the tile, with its ghost cells and boundary conditions.
  void load(const PatchGroup& group, double time_fraction, Tile& tile) const;
  // True if the patch's cells and ghost cells are all equal. The tile is used as scratch space.
  bool undisturbed(Patch& patch, double time_fraction, Tile& tile) const;

  // This rank's patch that holds the point, or null.
  [[nodiscard]] virtual Patch* find(Point point) = 0;
  // No patch lies partly in an absorbing layer.
  [[nodiscard]] bool in_domain(const Patch& patch) const {
    return grid_.nearest_in_domain(patch.level, patch.origin) == patch.origin;
  }
  // Collective. It holds until the next step.
  [[nodiscard]] virtual MeshShare share(Extent extent) = 0;
  // The DMDA of one field; null on an adaptive mesh.
  [[nodiscard]] virtual DM distributed_array() const { return nullptr; }
  // A stored field's present values, as a local vector of that DMDA. Only its ghost cells may be out of date.
  [[nodiscard]] virtual Vec field_vector(int /*field*/) const { return nullptr; }

  // Collective. The uniform mesh may move cells between ranks, which makes new patches and changes no value.
  virtual void balance_before(std::int64_t /*step*/) {}

  // The rest is collective, and does nothing on a uniform mesh.

  // The EdgeFluxes of the level's last sweeps, at Patch::edges.
  [[nodiscard]] std::span<double> edge_fluxes(int level) { return levels_[level].edge_fluxes; }
  // Before each step of a level; `first` marks the first of the two within the coarser level's step.
  virtual void begin_step(int /*level*/, bool /*first*/) {}
  // Once edge_fluxes() is final.
  virtual void accept_fluxes(int /*level*/) {}
  // Once the next finer level has caught up: gives this level the fluxes that the finer one used. A cell
  // that this overdraws may need a neighbour on another rank. Unless `thorough`, which costs a collective,
  // the result is then false on its own rank, and the step must be undone.
  virtual bool correct_fluxes(int /*level*/, bool /*thorough*/, Counters& /*counters*/) { return true; }
  [[nodiscard]] virtual bool regrids_before(std::int64_t /*step*/) const { return false; }
  // `dt` is the step that is to follow.
  virtual void regrid(double /*time*/, double /*dt*/) {}

 protected:
  Mesh(const Case& setup, const Model& model, MPI_Comm comm);

  struct Level {
    std::vector<Patch> patches;
    std::int64_t cells = 0;
    int present = 0;
    int marked = -1;  // the buffer that was present at the last mark(), if any
    std::vector<double> edge_fluxes;
  };

  [[nodiscard]] PatchView view(const Patch& patch, int buffer) const {
    return {patch.buffers[buffer], patch.size, row_, plane_, pitch_};
  }
  [[nodiscard]] bool is_constant(const Patch& patch) const {
    return patch.cache.buffers_[levels_[patch.level].present].constant;
  }
  [[nodiscard]] static bool copies_equal(const Patch& patch) { return patch.cache.buffers_equal_; }
  // True if both copies of `neighbour` have stayed as they were when `patch` was last found undisturbed.
  [[nodiscard]] static bool unchanged_beside(const Patch& neighbour, const Patch& patch) {
    return copies_equal(neighbour) &&
           std::max(neighbour.cache.written_at_, patch.cache.written_at_) <= patch.cache.undisturbed_at_;
  }
  static void forget_neighbours(Patch& patch) { patch.cache.undisturbed_at_ = -1; }

  // These two see the ghost cells that lie inside the domain, or inside a periodic image of it.
  virtual void gather(const PatchGroup& group, double time_fraction, const Tile& tile) const = 0;
  [[nodiscard]] virtual bool neighbours_equal(const Patch& patch, double time_fraction,
                                              const CellValues& values, const Tile& scratch) const = 0;
  // Collective. Gives every patch the initial state. Throws InputError if a cell has none.
  void paint();
  // True if the box lies against that side of the domain, and the side is not periodic.
  [[nodiscard]] bool touches(const CellBox& box, int axis, int side) const;

  MPI_Comm comm_;
  const Model& model_;
  const Fields& fields_;
  Grid grid_;
  Painter painter_;
  Inflows inflows_;
  FarField far_field_;
  std::vector<Level> levels_;
  std::ptrdiff_t row_ = 0;
  std::ptrdiff_t plane_ = 0;
  std::ptrdiff_t pitch_ = 0;
  Traffic traffic_;
  BufferPool pool_;

 private:
  [[nodiscard]] int buffer_of(const Patch& patch, Copy copy) const {
    return levels_[patch.level].present ^ (copy == Copy::spare ? 1 : 0);
  }
  void apply_boundaries(const PatchGroup& group, Tile& tile) const;
  void apply_boundary(const PatchGroup& group, int axis, int side, Tile& tile) const;
  void set_metric(const CellBox& box, int axis, Tile& tile) const;
  std::optional<Fault> paint(Patch& patch);

  std::int64_t writes_ = 0;
};

// Collective. With `leaves`, of which each rank gives any share, the mesh has that shape and no values yet;
// without, it holds the case's initial state. The case and the model must outlive it.
std::unique_ptr<Mesh> make_mesh(const Case& setup, const Model& model, MPI_Comm comm,
                                const std::vector<Quadrant>* leaves = nullptr);

}  // namespace abut
