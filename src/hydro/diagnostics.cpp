#include "abut/hydro/diagnostics.hpp"

#include "abut/hydro/closed_lines.hpp"

namespace abut {
namespace {

class RunningMaximum {
 public:
  ABUT_INLINE void take(Mask where, Pack value) {
    largest_ = max(largest_, select(where, value, Pack(Extremes::none)));
  }
  [[nodiscard]] ABUT_INLINE double value() const { return largest_lane(largest_); }

 private:
  Pack largest_ = Extremes::none;
};

class Diagnosis {
 public:
  Diagnosis(const Model& model, const PatchView& view, std::vector<CellIndex>& bad_cells)
      : model_(model), view_(view), bad_cells_(bad_cells) {}

  [[nodiscard]] PatchDiagnostics result() const {
    PatchDiagnostics out{{}, partly_burnt_cells_, cavitates_};
    out.extremes.pressure = pressure_.value();
    for (int axis = 0; axis < model_.fields.components(); ++axis)
      out.extremes.speed[axis] = speed_[axis].value();
    for (int i = 0; i < model_.fields.phases; ++i) {
      out.extremes.temperature[i] = temperature_[i].value();
      out.extremes.negated_reactant[i] = negated_reactant_[i].value();
    }
    return out;
  }

  void take_line(const ClosedLine& closed) {
    const Fields& fields = model_.fields;
    const LinePlace place = closed.place;
    const Mask* fluid = closed.fluid;
    const CellLine& line = closed.cells;
    const ClosureOutcome outcome = closed.outcome;
    partly_burnt_cells_ += outcome.partly_burnt_cells;
    cavitates_ = cavitates_ || outcome.cavitates;
    if (!outcome.all_valid) {
      for (int q = 0; q < place.vectors; ++q)
        for_each_lane(fluid[q] && !line.valid[q],
                      [&](int k) { bad_cells_.push_back(view_.index_of(place.at(q) - view_.data + k)); });
    }

    const auto take = [&](RunningMaximum & total, const auto& where, const auto& value)
        __attribute__((always_inline)) {
      RunningMaximum largest = total;
      for (std::ptrdiff_t q = 0; q < place.vectors; ++q) largest.take(where(q), value(q));
      total = largest;
    };
    fields.components() == 3 ? take_flow<3>(line, place.vectors) : take_flow<2>(line, place.vectors);
    for (int i = 0; i < fields.phases; ++i) {
      const CellLine::Phase& phase = line.phases[i];
      if (!phase.present) continue;
      const PhaseShare share = fields.trace.share(i);
      const Column& stored = line.phases[share.stored].fraction;
      const auto fills = [&](std::ptrdiff_t q) {
        return line.valid[q] && share.fraction(stored[q]) > Pack(0.99);
      };
      take(temperature_[i], fills, [&](std::ptrdiff_t q) { return phase.temperature[q]; });
      if (fields.burns(i))
        take(negated_reactant_[i], fills, [&](std::ptrdiff_t q) { return -phase.carried[lambda_column][q]; });
    }
  }

 private:
  template <int Components>
  void take_flow(const CellLine& line, std::ptrdiff_t vectors) {
    RunningMaximum pressure = pressure_;
    std::array<RunningMaximum, 3> speed = speed_;
    for (std::ptrdiff_t q = 0; q < vectors; ++q) {
      pressure.take(line.valid[q], line.pressure[q]);
      for (int axis = 0; axis < Components; ++axis)
        speed[axis].take(line.valid[q], abs(line.velocity[axis][q]) + line.sound_speed[q]);
    }
    pressure_ = pressure;
    speed_ = speed;
  }

  const Model& model_;
  const PatchView& view_;
  std::vector<CellIndex>& bad_cells_;
  std::array<RunningMaximum, 3> speed_;
  RunningMaximum pressure_;
  PerMaterial<RunningMaximum> temperature_;
  PerMaterial<RunningMaximum> negated_reactant_;
  int partly_burnt_cells_ = 0;
  bool cavitates_ = false;
};

}  // namespace

void Extremes::merge(const Extremes& other) {
  pressure = max(pressure, other.pressure);
  for (int axis = 0; axis < 3; ++axis) speed[axis] = max(speed[axis], other.speed[axis]);
  for (int i = 0; i < max_materials; ++i) {
    temperature[i] = max(temperature[i], other.temperature[i]);
    negated_reactant[i] = max(negated_reactant[i], other.negated_reactant[i]);
  }
}

PatchDiagnostics diagnose(const Model& model, const PatchView& view, std::vector<CellIndex>& bad_cells,
                          Counters& counters, const LineVisitor& also) {
  Diagnosis diagnosis(model, view, bad_cells);
  for_each_closed_line(model, view, counters, [&](const ClosedLine& line) {
    diagnosis.take_line(line);
    if (also) also(line);
  });
  return diagnosis.result();
}

}  // namespace abut
