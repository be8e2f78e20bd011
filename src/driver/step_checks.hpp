// When the ranks look at what a step has done, and what they do about a bad cell within it.
//
// A checked pass ends with a reduction. If it finds bad cells, the groups near them repeat the pass with
// first-order fluxes there. What that cannot mend is thrown as a StepFailure.
//
// The refined levels take most of the passes, so their checks are at first deferred. A rank that meets
// trouble then only notes it and stops work, though it goes on with its exchanges. One reduction at the end
// of the coarse step finds that out, and the step is taken again with every pass checked.
#pragma once

#include <functional>

#include "abut/driver/mesh_diagnostics.hpp"
#include "pass_outcome.hpp"
#include "step_failure.hpp"

namespace abut {

enum class Checking { deferred, every_pass };

class StepChecks {
 public:
  StepChecks(const Case& setup, const Model& model, Mesh& mesh, RankStatistics& statistics);

  // Before each try at a coarse step.
  void begin(Checking checking);
  [[nodiscard]] bool defers(int level) const { return checking_ == Checking::deferred && level > 0; }

  // Does work that needs no other rank, unless this one has stopped. It stops if memory runs out.
  template <class Work>
  void unless_stopped(const Work& work) {
    try {
      if (!stopped_) work();
    } catch (const std::bad_alloc&) {
      stopped_ = news_.out_of_memory = true;
    }
  }

  // Collective. Evaluates the level's inflows for a pass.
  void prepare_inflows(int level, double time, double dt);
  // For sources outside a pass, whose bad cells no flux could mend.
  void accept_sources(int level, const PassOutcome& outcome);
  // Collective. `outcome_with` repeats the pass near the troubled cells, and gives this rank's whole outcome.
  void accept_pass(int level, const std::function<PassOutcome(const TroubledCells&)>& outcome_with);
  // Collective. Refluxes the level.
  void reflux(int level);
  // Collective. At the end of the coarse step. `news` is the caller's own.
  GlobalDiagnostics accept_step(RankNews news);

 private:
  void correct_to_first_order(int level,
                              const std::function<PassOutcome(const TroubledCells&)>& outcome_with);
  // Collective. Adds every rank's bad cells to `troubled`, and returns how many of this rank's are new.
  std::int64_t share_bad_cells(int level, std::vector<CellIndex> bad_cells, bool is_last_round,
                               TroubledCells& troubled);
  void reduce_deferred_status();
  // Collective. Takes the largest of each value over the ranks.
  void reduce(std::span<double> values);
  [[nodiscard]] double work_on(int level) const;

  Mesh& mesh_;
  RankStatistics& statistics_;
  MeshDiagnostics diagnostics_;
  double largest_courant_;
  double reaction_weight_;

  Checking checking_ = Checking::every_pass;
  bool stopped_ = false;
  RankNews news_;
  std::vector<double> deferred_work_;  // on each level
};

}  // namespace abut
