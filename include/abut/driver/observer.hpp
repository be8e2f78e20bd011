// Whatever watches a run and changes nothing in its flow: the history, the probes, a map of peaks.
// docs/architecture.md shows how to add one.
#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>

#include "abut/driver/level_step.hpp"
#include "abut/driver/mesh_diagnostics.hpp"
#include "abut/io/run_files.hpp"

namespace abut {

// The mesh after a coarse step has been accepted. At the start of a run, or of a restart, it has taken none.
struct AcceptedStep {
  std::int64_t number = 0;  // of the steps so far
  double time = 0;
  double dt = 0;  // of the last of them
  const GlobalDiagnostics& diagnostics;
};

// What one coarse step adds to the tables. Rank 0's is written.
struct TableRows {
  std::vector<double> history;        // each observer appends the values of its history_columns()
  std::vector<double> probes;         // by row, then column
  std::vector<double> earlier_times;  // of the probes' rows that lie before the step's end
  std::vector<double> tracers;
  std::int64_t negative_temperatures = 0;  // that this rank has given as 0 K
  std::vector<std::string> warnings;       // the same on every rank
};

class Observer {
 public:
  Observer() = default;
  Observer(const Observer&) = delete;
  Observer& operator=(const Observer&) = delete;
  virtual ~Observer() = default;

  // Collective. Before each try at a coarse step. What a failed try showed must be forgotten here. Records on
  // the mesh have already been undone.
  virtual void begin_step(const CoarseStep& /*step*/) {}
  // A chance to spare a closure: the visitor, if it is set, gets the lines of `cells` while they are in the
  // cache. They equal the patch's spare copy, which end_level_step() will find present. A patch may be
  // offered several times in a step, of which the last counts, or not at all.
  virtual LineVisitor preview(const LevelStep& /*step*/, Patch& /*patch*/, const PatchView& /*cells*/) {
    return {};
  }
  // After a level's step and its refluxing. It must not communicate, and the try may yet fail, so cells may
  // be bad. Unless step.is_last(), they have already taken the source that opens the next step.
  virtual void end_level_step(const LevelStep& /*step*/) {}
  // Collective. Within a coarse step, when step.level and all finer ones have come to step.end_time(), and
  // the coarser ones are ahead. The try may yet fail.
  virtual void between_level_steps(const LevelStep& /*step*/) {}
  // Collective.
  virtual void end_step(const AcceptedStep& /*step*/, TableRows& /*rows*/) {}

  [[nodiscard]] virtual std::vector<std::string> history_columns() const { return {}; }
  [[nodiscard]] virtual std::vector<std::string> probe_columns() const { return {}; }
  [[nodiscard]] virtual std::vector<std::string> tracer_columns() const { return {}; }
  // What the user should be told at the start.
  [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }

  // For a checkpoint: what it knows beside its records. That must be the same on every rank.
  virtual void save(RunState& /*state*/) const {}
  // Collective. It adds to `notes` what the user should be told.
  virtual void restore(const RunState& /*state*/, const RunFiles& /*files*/,
                       std::vector<std::string>& /*notes*/) {}
  virtual void report(nlohmann::ordered_json& /*summary*/) const {}
};

struct ObserverKind {
  // Collective. It returns null if the case does not ask for the observer.
  std::unique_ptr<Observer> (*make)(const Case& setup, const Model& model, Mesh& mesh) = nullptr;
  // Declares its records, if it keeps any, before the mesh is made.
  void (*declare)(const Case& setup, Fields& fields) = nullptr;
};

// Call it before a run. Observers are called in the order of their registration.
void register_observer(const ObserverKind& kind);
// Declares the records of all observers.
void declare_records(const Case& setup, Fields& fields);
// Collective. One observer that passes every call on to all that the case asks for.
std::unique_ptr<Observer> make_observers(const Case& setup, const Model& model, Mesh& mesh);

// Calls visit(first, fluid, cells, thermo) with the primitive state of each vector of a view. `first` is the
// index of its first lane, and `fluid` are the lanes that hold a valid fluid cell.
template <class Visitor>
void for_each_state(const Model& model, const PatchView& view, Visitor&& visit) {
  for_each_vector(view, [&](const CellIndex& first, Mask inside) {
    if (model.fields.solid != Fields::absent)
      inside = inside && load(&view(model.fields.solid, first)) == Pack(0.0);
    Cells cells;
    Thermo thermo;
    read_and_solve(model, view.at(first), view.pitch, inside, cells, thermo);
    visit(first, thermo.valid, cells, thermo);
  });
}

}  // namespace abut
