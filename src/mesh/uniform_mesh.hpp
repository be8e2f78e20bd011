// The uniform mesh. A PETSc DMDA of one field gives each rank a block and its neighbours. Every field is
// a local vector of that DMDA. Their arrays follow one another on abut's own pages, so that a kernel finds
// them a fixed distance apart and one message carries all their halos. The patches are tiles of the block.
#pragma once

#include <petscdmda.h>

#include "division.hpp"
#include "exchange.hpp"
#include "field_vectors.hpp"

namespace abut {

class UniformMesh : public Mesh {
 public:
  UniformMesh(const Case& setup, const Model& model, MPI_Comm comm, const MeshOptions& options);

  void begin_exchange(int level, const GhostTime& time) override;
  void finish_exchange(int level) override;
  [[nodiscard]] Patch* find(Point point) override;
  [[nodiscard]] MeshShare share(Extent extent) override;
  [[nodiscard]] DM distributed_array() const override { return array_.get(); }
  [[nodiscard]] Vec field_vector(int field) const override;
  void balance_before(std::int64_t step) override;

 private:
  // Ghost cells, counted from their patch's first cell.
  struct Strip {
    CellIndex start{};
    CellIndex size{};
  };

  // Collective. Makes a block with no values yet. With no division given, PETSc chooses one.
  void divide(const Division* chosen);
  void create_array(const Division* chosen);
  void allocate_block();
  void cut_into_tiles();
  void connect_halos();
  // Empty if it lies outside the domain.
  [[nodiscard]] Strip strip_toward(const Patch& patch, CellIndex direction) const;
  [[nodiscard]] PatchView block() const;
  [[nodiscard]] std::size_t present_buffer() const;
  [[nodiscard]] std::size_t tile_number(const CellIndex& place) const;
  void gather(const PatchGroup& group, const GhostTime& time, const Tile& tile) const override;
  [[nodiscard]] bool neighbours_equal(const Patch& patch, const GhostTime& time, const CellValues& values,
                                      const Tile& scratch) const override;
  [[nodiscard]] bool neighbours_settled(const Patch& patch, std::int64_t writes) const override;
  void find_ghost_pieces(const PatchGroup& group, const GhostTime& time,
                         std::vector<Piece>& pieces) const override;

  [[nodiscard]] CellIndex block_counts() const;
  // Collective. With the same blocks along each axis, and the same work in each slab of them.
  [[nodiscard]] Division even_division();
  void move_to(const Division& division);

  double reaction_weight_;
  double memory_;  // that a rank may use
  int rank_ = 0;
  Division division_;
  double waiting_ = 0;  // in cell updates, since the last move
  PetscHandle<DM, DMDestroy> array_;
  std::array<FieldVectors, 2> storage_;
  Patch block_;
  CellIndex tiles_{};
  std::array<std::vector<int>, 3> cuts_;  // the tiles' first cells along each axis, then the block's end
  Exchange exchange_;
  std::vector<std::pair<Strip, int>> halos_;  // each with its place in the exchange
};

}  // namespace abut
