#include "abut/driver/observer.hpp"

#include "forces.hpp"
#include "history.hpp"
#include "measures.hpp"
#include "peaks.hpp"
#include "probes.hpp"
#include "tracers.hpp"

namespace abut {
namespace {

// The register of abut's own observers.
std::vector<ObserverKind>& observer_kinds() {
  static std::vector<ObserverKind> kinds{{make_history}, {make_peaks, declare_peaks},
                                         {make_forces},  {make_measures},
                                         {make_probes},  {make_tracers}};
  return kinds;
}

class AllObservers : public Observer {
 public:
  AllObservers(const Case& setup, const Model& model, Mesh& mesh) {
    for (const ObserverKind& kind : observer_kinds()) {
      if (auto observer = kind.make(setup, model, mesh)) all_.push_back(std::move(observer));
    }
  }

  void begin_step(const CoarseStep& step) override {
    for (const auto& observer : all_) observer->begin_step(step);
  }
  LineVisitor preview(const LevelStep& step, Patch& patch, const PatchView& cells) override {
    LineVisitor all;
    for (const auto& observer : all_) {
      LineVisitor own = observer->preview(step, patch, cells);
      if (own && all) {
        all = [first = std::move(all), second = std::move(own)](const ClosedLine& line) {
          first(line), second(line);
        };
      } else if (own) {
        all = std::move(own);
      }
    }
    return all;
  }
  void end_level_step(const LevelStep& step) override {
    for (const auto& observer : all_) observer->end_level_step(step);
  }
  void between_level_steps(const LevelStep& step) override {
    for (const auto& observer : all_) observer->between_level_steps(step);
  }
  void end_step(const AcceptedStep& step, TableRows& rows) override {
    for (const auto& observer : all_) observer->end_step(step, rows);
  }

  [[nodiscard]] std::vector<std::string> history_columns() const override {
    return joined(&Observer::history_columns);
  }
  [[nodiscard]] std::vector<std::string> probe_columns() const override {
    return joined(&Observer::probe_columns);
  }
  [[nodiscard]] std::vector<std::string> tracer_columns() const override {
    return joined(&Observer::tracer_columns);
  }
  [[nodiscard]] std::vector<std::string> warnings() const override { return joined(&Observer::warnings); }

  void save(RunState& state) const override {
    for (const auto& observer : all_) observer->save(state);
  }
  void restore(const RunState& state, const RunFiles& files, std::vector<std::string>& notes) override {
    for (const auto& observer : all_) observer->restore(state, files, notes);
  }
  void report(nlohmann::ordered_json& summary) const override {
    for (const auto& observer : all_) observer->report(summary);
  }

 private:
  [[nodiscard]] std::vector<std::string> joined(std::vector<std::string> (Observer::*list)() const) const {
    std::vector<std::string> texts;
    for (const auto& observer : all_) std::ranges::move((*observer.*list)(), std::back_inserter(texts));
    return texts;
  }

  std::vector<std::unique_ptr<Observer>> all_;
};

}  // namespace

void register_observer(const ObserverKind& kind) {
  observer_kinds().push_back(kind);
}

void declare_records(const Case& setup, Fields& fields) {
  for (const ObserverKind& kind : observer_kinds()) {
    if (kind.declare != nullptr) kind.declare(setup, fields);
  }
}

std::unique_ptr<Observer> make_observers(const Case& setup, const Model& model, Mesh& mesh) {
  return std::make_unique<AllObservers>(setup, model, mesh);
}

}  // namespace abut
