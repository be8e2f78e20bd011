#include "resting_sources.hpp"

namespace abut {

// A source that leaves a state alone over some time is taken to do so over any shorter one.
bool RestingSources::is_idle(Patch& patch, const Substep& source) {
  const Rest& rest = PatchStore::rest(patch).value();
  return source.stage < std::ssize(rest.trials) && source.dt <= rest.trials[source.stage].idle_step &&
         PatchStore::unchanged_since(patch, rest.tried_at);
}

RestingSources::Result RestingSources::take(Patch& patch, std::span<const Substep> sources,
                                            OperatorReport& report) {
  // Another level takes this one's cells through its sources too, over up to twice the time. A trial over
  // twice that speaks for those, and spares another while the step grows.
  constexpr double reach = 2;
  Rest& rest = PatchStore::rest(patch).value();
  if (!PatchStore::unchanged_since(patch, rest.tried_at)) {
    for (SourceTrial& trial : rest.trials) trial.idle_step = -1;
  }
  const bool is_one_state = mesh_.store().is_constant(patch) &&
                            std::ranges::all_of(sources, &Operator::is_autonomous, &Substep::op);
  Result result{copy_of(mesh_.present(patch).window({}, is_one_state ? one_cell : patch.size), result_)};

  for (const Substep& source : sources) {
    if (!source.op->is_autonomous() || source.stage >= std::ssize(rest.trials)) {
      advance_cells(patch, source, result.cells, report);
      result.effect = SourceEffect::active;
      continue;
    }
    SourceTrial& trial = rest.trials[source.stage];
    if (source.dt > trial.step) {
      Substep longer = source;
      longer.dt *= reach * reach;
      OperatorReport uncounted;
      trial.step = reach * source.dt;
      trial.effect = advance(patch, longer, copy_of(result.cells, trial_), uncounted);
      if (trial.effect == SourceEffect::none) trial.idle_step = trial.step;
    }
    if (result.effect == SourceEffect::none && source.dt <= trial.idle_step) continue;

    SourceEffect effect = advance(patch, source, result.cells, report);
    if (patch.meets_another_level) effect = std::max(effect, trial.effect);
    if (effect == SourceEffect::none) trial.idle_step = std::max(trial.idle_step, source.dt);
    result.effect = std::max(result.effect, effect);
  }
  return result;
}

PatchView RestingSources::copy_of(const PatchView& cells, std::vector<double>& storage) const {
  PatchView copy = PatchView::dense(nullptr, cells.size);
  copy.pitch = odd_lines(copy.pitch);
  storage.resize(std::max<std::size_t>(storage.size(), copy.pitch * fields_.count + view_padding));
  copy.data = storage.data();
  copy_cells(cells, copy, fields_.count);
  return copy;
}

SourceEffect RestingSources::advance(const Patch& patch, const Substep& source, const PatchView& cells,
                                     OperatorReport& report) {
  if (cells.size != one_cell) return advance_cells(patch, source, cells, report);
  Precedent& known = precedent_;
  const CellValues before = cells.cell(fields_.count);
  if (known.source != source.op || known.dt != source.dt || known.before != before) {
    OperatorReport own;
    const SourceEffect effect = advance_cells(patch, source, cells, own);
    known = {own.bad_cells.empty() ? source.op : nullptr,
             source.dt,
             before,
             cells.cell(fields_.count),
             effect,
             own.counters};
    std::ranges::copy(own.bad_cells, std::back_inserter(report.bad_cells));
  }
  cells.set_cell(fields_.count, {}, known.after);
  report.counters.add(known.counters);
  return known.effect;
}

SourceEffect RestingSources::advance_cells(const Patch& patch, const Substep& source, const PatchView& cells,
                                           OperatorReport& report) {
  std::optional<PatchView> before;
  const auto save = [&] { before = copy_of(cells, before_); };
  source.op->advance(
      {mesh_.grid(), {patch.level, patch.origin, cells.size}, source.time, source.dt, cells, std::ref(save)},
      report);
  if (!report.bad_cells.empty()) return SourceEffect::active;
  if (!before) return SourceEffect::none;
  for (int field = 0; field < fields_.count; ++field) {
    if (!fields_.is_passive(field) &&
        !same_cells(before->from_field(field).joined(), cells.from_field(field).joined(), 1))
      return SourceEffect::active;
  }
  return SourceEffect::passive;
}

}  // namespace abut
