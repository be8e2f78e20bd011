// The extremes and the totals of the whole mesh between steps.
#pragma once

#include "abut/driver/rank_statistics.hpp"
#include "abut/mesh/datatype.hpp"
#include "abut/mesh/mesh.hpp"

namespace abut {

inline constexpr Point nowhere{HUGE_VAL, HUGE_VAL, HUGE_VAL};

// What single ranks have to tell the others. It travels with the diagnostics, which spares a reduction.
struct RankNews {
  Point bad_cell = nowhere;  // the lowest, if there is one
  double courant = 0;        // the largest that a source has met outside a pass
  bool out_of_memory = false;
  bool wants_stop = false;
  bool rows_failed = false;  // the history or the probes could not be written

  void merge(const RankNews& other);
};

// The same on every rank, and on any number of them.
struct GlobalDiagnostics {
  Extremes extremes;
  Totals totals;
  RankNews news;
};

// Of the fluid cells in a view of the patch, whose first `distinct` cells stand for all.
Totals totals_of(const Model& model, const Grid& grid, const Patch& patch, const PatchView& cells,
                 CellIndex distinct, const PatchDiagnostics& found);

class MeshDiagnostics {
 public:
  MeshDiagnostics(const Model& model, Mesh& mesh, RankStatistics& statistics);
  MeshDiagnostics(const MeshDiagnostics&) = delete;
  MeshDiagnostics& operator=(const MeshDiagnostics&) = delete;
  ~MeshDiagnostics();

  // Collective. The bad cells that it finds join the news.
  GlobalDiagnostics measure(const RankNews& news);

 private:
  void add(Patch& patch, GlobalDiagnostics& sum);

  const Model& model_;
  Mesh& mesh_;
  RankStatistics& statistics_;
  Datatype type_;
  MPI_Op merge_ = MPI_OP_NULL;
};

}  // namespace abut
