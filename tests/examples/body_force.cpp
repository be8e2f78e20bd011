// A uniform acceleration along x. Its step is exact: the velocity gains g dt, and the heat stays as it was.
#include "abut/driver/operator.hpp"

namespace abut {

class BodyForce : public Operator {
 public:
  explicit BodyForce(const Fields& fields) : fields_(fields) {}

  void advance(const OperatorTask& task, OperatorReport& /*report*/) override {
    const double gain = acceleration * task.dt;
    const PatchView& cells = task.write();
    for_each_index({}, cells.size, [&](const CellIndex& cell) {
      if (fields_.solid != Fields::absent && cells(fields_.solid, cell) != 0) return;
      double density = 0;
      for (int i = 0; i < fields_.phases; ++i) density += cells(Fields::mass[i], cell);
      cells(Fields::energy, cell) += gain * (cells(Fields::momentum_x, cell) + 0.5 * density * gain);
      cells(Fields::momentum_x, cell) += density * gain;
    });
  }

 private:
  static constexpr double acceleration = 1;  // m/s^2

  const Fields& fields_;
};

std::unique_ptr<Operator> make_body_force(const Case& /*setup*/, const Model& model) {
  return std::make_unique<BodyForce>(model.fields);
}

}  // namespace abut
