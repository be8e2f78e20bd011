#include "abut/hydro/diagnostics.hpp"

#include "abut/hydro/line_closure.hpp"
#include "abut/physics/checked_build.hpp"

namespace abut {
namespace {

class RunningMaximum {
 public:
  ABUT_INLINE void take(Mask where, Pack value) {
    largest_ = max(largest_, select(where, value, Pack(Extremes::none)));
  }
  [[nodiscard]] ABUT_INLINE double value() const {
    double values[lanes];
    store(values, largest_);
    return *std::max_element(values, values + lanes);
  }

 private:
  Pack largest_ = Extremes::none;
};

class Diagnosis {
 public:
  Diagnosis(const Model& model, const PatchView& view, std::vector<CellIndex>& bad_cells, Counters& counters)
      : model_(model),
        view_(view),
        joins_rows_(view.row >= lanes && view.row > view.size[0] && view.row < view.size[0] + 8),
        bad_cells_(bad_cells),
        counters_(counters) {}

  void take_all() {
    constexpr int line_cells = 32 * lanes;
    PatchView rows = view_.joined();
    if (joins_rows_)
      rows.size = {(view_.size[1] - 1) * static_cast<int>(view_.row) + view_.size[0], 1, view_.size[2]};
    for_each_index({}, with(rows.size, 0, 1), [&](const CellIndex& row) {
      for (int i = 0; i < rows.size[0]; i += line_cells)
        take_line(rows.at(row) + i, std::min(rows.size[0] - i, line_cells), static_cast<int>(i % view_.row));
    });
  }

  [[nodiscard]] PatchDiagnostics result() const {
    PatchDiagnostics out{{}, partly_burnt_cells_};
    out.extremes.pressure = pressure_.value();
    for (int axis = 0; axis < model_.fields.components(); ++axis)
      out.extremes.speed[axis] = speed_[axis].value();
    for (int i = 0; i < model_.fields.phases; ++i) {
      out.extremes.temperature[i] = temperature_[i].value();
      out.extremes.negated_reactant[i] = negated_reactant_[i].value();
    }
    return out;
  }

 private:
  // `column` is the first cell's index in its row. Lanes in the gap between two rows are left out.
  void take_line(double* first, int cells, int column) {
    static thread_local const auto storage = std::make_unique<CellLine>();
    CellLine& line = *storage;
    if (checked_build) poison(line);
    const Fields& fields = model_.fields;
    const LinePlace place{first, lanes, view_.pitch, (cells + lanes - 1) / lanes};
    MaskColumn fluid;
    std::fill_n(fluid.begin(), place.vectors, !no_lanes());
    if (joins_rows_) {
      const Pack row(static_cast<double>(view_.row));
      Pack columns = lane_numbers() + Pack(column);
      for (int q = 0; q < place.vectors; ++q, columns += Pack(lanes)) {
        columns = select(columns < row, columns, columns - row);
        fluid[q] = columns < Pack(view_.size[0]);
      }
    }
    Mask& last = fluid[place.vectors - 1];
    last = last && lane_numbers() < Pack(cells - (place.vectors - 1) * lanes);
    if (fields.solid != Fields::absent) {
      for (int q = 0; q < place.vectors; ++q)
        fluid[q] = fluid[q] && load(place.at(q, fields.solid)) == Pack(0.0);
    }

    const ClosureOutcome outcome = close_line(
        model_, {ClosureTask::For::diagnostics, place, fluid.data(), fluid.data()}, line, counters_);
    partly_burnt_cells_ += outcome.partly_burnt_cells;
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
    const auto valid = [&](std::ptrdiff_t q) { return line.valid[q]; };
    take(pressure_, valid, [&](std::ptrdiff_t q) { return line.pressure[q]; });
    for (int axis = 0; axis < fields.components(); ++axis)
      take(speed_[axis], valid,
           [&](std::ptrdiff_t q) { return abs(line.velocity[axis][q]) + line.sound_speed[q]; });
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

  const Model& model_;
  const PatchView& view_;
  bool joins_rows_;  // across a short gap, such as a tile's ghost cells
  std::vector<CellIndex>& bad_cells_;
  Counters& counters_;
  std::array<RunningMaximum, 3> speed_;
  RunningMaximum pressure_;
  PerMaterial<RunningMaximum> temperature_;
  PerMaterial<RunningMaximum> negated_reactant_;
  int partly_burnt_cells_ = 0;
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
                          Counters& counters) {
  Diagnosis diagnosis(model, view, bad_cells, counters);
  diagnosis.take_all();
  return diagnosis.result();
}

}  // namespace abut
