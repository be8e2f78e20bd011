// The uniform mesh. A PETSc DMDA gives each rank a block, held field by field in its ghosted local vectors.
// The patches are tiles of that block.
#pragma once

#include <petscdmda.h>

#include "buffer.hpp"
#include "exchange.hpp"

namespace abut {

class UniformMesh : public Mesh {
 public:
  UniformMesh(const Case& setup, const Model& model, MPI_Comm comm, bool paint);

  void exchange(int level, double time_fraction) override;
  [[nodiscard]] Patch* find(Point point) override;
  [[nodiscard]] MeshShare share() const override;

 private:
  // Ghost cells, counted from their patch's first cell.
  struct Strip {
    CellIndex start{};
    CellIndex size{};
  };

  void create_array();
  void cut_into_tiles();
  void connect_halos();
  // Empty if it lies outside the domain.
  [[nodiscard]] Strip strip_toward(const Patch& patch, CellIndex direction) const;
  [[nodiscard]] PatchView block() const;
  void gather(const Patch& patch, double time_fraction, const Tile& tile) const override;
  [[nodiscard]] bool neighbours_equal(const Patch& patch, double time_fraction, const CellValues& values,
                                      const Tile& scratch) const override;

  PetscHandle<DM, DMDestroy> array_;
  std::array<Buffer, 2> vectors_;
  CellIndex division_{};  // ranks along each axis
  Patch block_;
  std::array<std::vector<int>, 2> cuts_;  // the tiles' first cells along each axis, then the block's end
  Exchange exchange_;
  std::vector<std::pair<Strip, int>> halos_;  // each with its place in the exchange
};

}  // namespace abut
