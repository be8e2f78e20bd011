// Finds waves and shear by the second differences of pressure and velocity, however little they change the
// density. Each is measured against its range on the whole mesh, which is known only when every rank has
// looked at all of its cells; so the cells that may count are kept until then.
#pragma once

#include <mpi.h>

#include <deque>
#include <functional>

#include "abut/hydro/tile.hpp"
#include "abut/input/case.hpp"
#include "abut/mesh/patch.hpp"
#include "flow_range.hpp"

namespace abut {

// The share of an error's limit that asks for the level. Those below the finest cost little.
double error_threshold(const AmrSpec& amr, int level);

// The chosen lanes of a vector, which ask for the level `target`.
struct WaveCells {
  int level = 0;
  CellIndex first{};
  CellIndex each{};  // the size of the box that a lane stands for
  int target = 0;
  Mask chosen;
  std::array<Pack, 3> velocity;
  Pack sound_speed;
};

class WaveFinder {
 public:
  WaveFinder(const AmrSpec& amr, const Model& model, int dimensions)
      : amr_(amr), dimensions_(dimensions), fields_(model.fields.count), flow_(model, dimensions) {}

  [[nodiscard]] bool is_on() const { return amr_.pressure_error > 0 || amr_.velocity_error > 0; }
  // The tile holds the box's cells, and their ghost cells; one layer may stand for all along y or z.
  void look_at(const CellBox& box, const Tile& tile);
  // For a patch whose cells and ghost cells are all equal.
  void look_at_undisturbed(const PatchView& cells);
  // Collective. Visits those that ask for a level, of the cells that this rank has looked at. Starts afresh.
  void take(MPI_Comm comm, const std::function<void(const WaveCells&)>& visit);

 private:
  // The largest second differences along any axis.
  template <class T>
  struct Errors {
    T pressure;
    T velocity;
  };
  struct Candidates {
    WaveCells cells;
    Errors<Pack> own;
    Errors<Pack> coarser;  // between cells two apart, as the next coarser level would find them
    Pack impedance;
  };
  // The errors that ask for a level, and the pressure's round-off.
  struct Limits {
    Errors<double> errors;
    double round_off;
    double pressure_range;

    [[nodiscard]] Pack growth(const Candidates& cells) const;
    [[nodiscard]] Mask passed_by(const Errors<Pack>& found, Pack impedance, Pack growth) const;
  };

  [[nodiscard]] Limits limits(int level) const;
  [[nodiscard]] Errors<Pack> errors_at(const PatchView& flow, const double* at, int distance) const;

  const AmrSpec& amr_;
  int dimensions_;
  int fields_;
  PrimitiveFlow flow_;
  FlowRange range_;
  std::optional<CellValues> last_undisturbed_;  // that the range has taken in
  std::deque<Candidates> candidates_;
};

}  // namespace abut
