// A standing order for windows onto other ranks' patches. The rank that holds a patch makes each window,
// interpolating or averaging as needed, and a PetscSF carries them: one message for each pair of ranks.
// Halos, flux corrections and migration all travel this way.
#pragma once

#include <petscsf.h>

#include <functional>
#include <vector>

#include "abut/mesh/datatype.hpp"
#include "abut/mesh/mesh.hpp"
#include "abut/mesh/petsc.hpp"

namespace abut {

// A box in cells of `level`, counted from the lower corner of the leaf `source`. A uniform mesh is one leaf.
struct Window {
  struct Side {
    int axis = 0;
    int side = 0;  // 0 lower, 1 upper
  };

  Quadrant source;
  int level = 0;
  CellIndex start{};
  CellIndex size{};
  Side of_fluxes{};  // the leaf's side, if the window is onto its flux register
};

class Exchange {
 public:
  using Maker = std::function<void(const Window&, const PatchView&)>;

  explicit Exchange(int fields = 0) : fields_(fields) {}

  // Forgets its orders, but keeps its buffers: the system would have to clear new ones at every regrid.
  void start_over(int fields);
  // Returns the place that received() takes.
  int request(int rank, const Window& window);
  // Collective, once, after the last request.
  void connect(MPI_Comm comm, Traffic& traffic);
  // Collective. `complete` is called once all windows are made. Returns the bytes that this rank sent.
  std::int64_t begin(
      const Maker& make, Traffic& traffic, const std::function<void()>& complete = [] {});
  // Collective. Only then have the windows been received.
  void finish();

  [[nodiscard]] PatchView received(int place, CellIndex size) const {
    return PatchView::dense(received_.data() + std::ptrdiff_t{place} * unit, size);
  }

 private:
  static constexpr int unit = 32;  // doubles in one element of the star forest

  struct Order {
    Window window;
    int rank = 0;  // the data owner's in a request, and the requester's once delivered
    int place = 0;
  };

  [[nodiscard]] int units(const Window& window) const {
    return static_cast<int>((cell_count(window.size) * fields_ + unit - 1) / unit);
  }

  int fields_;
  int requested_units_ = 0;
  std::vector<Order> orders_;
  Datatype type_;
  PetscHandle<PetscSF, PetscSFDestroy> star_forest_;
  int receivers_ = 0;
  std::vector<double> sent_;
  mutable std::vector<double> received_;
};

}  // namespace abut
