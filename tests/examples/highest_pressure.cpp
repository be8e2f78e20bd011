// A field that keeps the highest pressure which each cell has had, and the observer that fills it.
#include "abut/driver/observer.hpp"

namespace abut {

void declare_highest_pressure(const Case& /*setup*/, Fields& fields) {
  fields.declare({"highest_pressure", FieldKind::record, Restriction::maximum, -HUGE_VAL});
}

class HighestPressure : public Observer {
 public:
  HighestPressure(const Model& model, Mesh& mesh)
      : model_(model), mesh_(mesh), field_(model.fields.slot_of("highest_pressure")) {}

  void end_level_step(const LevelStep& step) override {
    for (Patch& patch : mesh_.patches(step.level)) {
      const PatchView highest = mesh_.store().write_record(patch, field_);
      for_each_state(model_, mesh_.present(patch),
                     [&](const CellIndex& first, Mask fluid, const Cells& /*cells*/, const Thermo& thermo) {
                       const Pack before = load(highest.at(first));
                       store(highest.at(first), select(fluid, max(before, thermo.pressure), before));
                     });
    }
  }

 private:
  const Model& model_;
  Mesh& mesh_;
  int field_;
};

std::unique_ptr<Observer> make_highest_pressure(const Case& /*setup*/, const Model& model, Mesh& mesh) {
  return std::make_unique<HighestPressure>(model, mesh);
}

}  // namespace abut
