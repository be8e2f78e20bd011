#include "reaction_operator.hpp"

#include "abut/reaction/reactor.hpp"

namespace abut {
namespace {

class Reaction : public Operator {
 public:
  Reaction(const Model& model, const ReactionSettings& settings) : reactor_(model, settings) {}

  void advance(const OperatorTask& task, OperatorReport& report) override {
    reactor_.react(task.cells, task.dt, task.before_change, report.bad_cells, report.counters);
  }

  [[nodiscard]] bool keeps_constant(const Patch& /*patch*/, const CellValues& /*values*/) const override {
    return true;
  }
  [[nodiscard]] bool is_autonomous() const override { return true; }

 private:
  Reactor reactor_;
};

}  // namespace

std::unique_ptr<Operator> make_reaction(const Case& setup, const Model& model) {
  if (std::ranges::none_of(setup.materials, &Material::reacts)) return nullptr;
  return std::make_unique<Reaction>(model, setup.reaction);
}

}  // namespace abut
