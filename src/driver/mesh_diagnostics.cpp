#include "abut/driver/mesh_diagnostics.hpp"

#include <cstring>

namespace abut {
namespace {

void merge_diagnostics(void* in, void* in_out, int* count,
                       MPI_Datatype* /*type*/) {  // NOLINT(readability-non-const-parameter): MPI's signature
  // MPI's buffers need not be aligned for the type.
  for (std::ptrdiff_t k = 0; k < *count; ++k) {
    GlobalDiagnostics a;
    GlobalDiagnostics b;
    std::memcpy(&a, static_cast<std::byte*>(in) + k * sizeof(GlobalDiagnostics), sizeof(GlobalDiagnostics));
    std::memcpy(&b, static_cast<std::byte*>(in_out) + k * sizeof(GlobalDiagnostics),
                sizeof(GlobalDiagnostics));
    b.extremes.merge(a.extremes);
    b.totals.add(a.totals);
    b.news.merge(a.news);
    std::memcpy(static_cast<std::byte*>(in_out) + k * sizeof(GlobalDiagnostics), &b,
                sizeof(GlobalDiagnostics));
  }
}

// A copy, which holds until the next call.
PatchView after_cavitation(const Model& model, const PatchView& view) {
  static thread_local std::vector<double> values;
  const Fields& fields = model.fields;
  values.resize(std::max<std::size_t>(values.size(), cell_count(view.size) * fields.count + view_padding));
  const PatchView copy = PatchView::dense(values.data(), view.size);
  copy_cells(view, copy, fields.count);
  Counters uncounted;
  for_each_closed_line(model, copy, uncounted, [&](const ClosedLine& line) {
    for (int i = 0; i < fields.stored_fractions() && line.outcome.cavitates; ++i) {
      for (int q = 0; q < line.place.vectors; ++q) {
        double* stored = line.place.at(q, Fields::fraction[i]);
        store(stored, select(line.fluid[q], line.cells.phases[i].fraction[q], load(stored)));
      }
    }
  });
  return copy;
}

// `volumes` are those of the view's cells along the axis.
void add_volumes(const Fields& fields, const PatchView& view, const double* volumes, int axis, Totals& sums) {
  static thread_local std::vector<double> weights;
  const auto is_even = [&](int field) {
    return all_cells_equal(view.from_field(field), {view(field, {})}, 1);
  };
  const bool has_edge = fields.solid != Fields::absent && !is_even(fields.solid);
  PerMaterial<bool> varies{};
  for (int i = 0; i < fields.stored_fractions(); ++i) varies[i] = !is_even(Fields::fraction[i]);
  for (int i = 0; i < fields.phases; ++i) {
    const PhaseShare share = fields.trace.share(i);
    // Most patches hold one material, and there one line of cells speaks for all.
    const CellIndex size =
        has_edge || varies[share.stored]
            ? view.size
            : with(one_cell, axis, volumes[0] == volumes[view.size[axis] - 1] ? 1 : view.size[axis]);
    weights.resize(std::max<std::size_t>(weights.size(), cell_count(size) + view_padding));
    const PatchView own = PatchView::dense(weights.data(), size);
    for_each_vector(own, [&](const CellIndex& first, Mask /*inside*/) {
      const auto field = [&](int which) { return load(&view(which, first)); };
      const Pack weight = fields.phases == 1
                              ? Pack(1.0)
                              : share.weight(fields.trace.bound(field(Fields::fraction[share.stored])));
      store(own.at(first),
            fields.solid == Fields::absent ? weight : only_where(field(fields.solid) == Pack(0.0), weight));
    });
    ExactSum part;
    part.add(own, 0, volumes, axis);
    sums.volume[i].add(part, cell_count(view.size) / cell_count(size));
  }
}

}  // namespace

void RankNews::merge(const RankNews& other) {
  bad_cell = std::min(bad_cell, other.bad_cell);
  courant = std::max(courant, other.courant);
  out_of_memory = out_of_memory || other.out_of_memory;
  wants_stop = wants_stop || other.wants_stop;
  rows_failed = rows_failed || other.rows_failed;
}

Totals totals_of(const Model& model, const Grid& grid, const Patch& patch, const PatchView& cells,
                 CellIndex distinct, const PatchDiagnostics& found) {
  if (const int radius = grid.radial_axis(); radius != MeshSpec::no_radius)
    distinct[radius] = cells.size[radius];
  const PatchView view = cells.window({}, distinct);
  const Fields& fields = model.fields;
  const int axis = grid.radial_axis() == 0 ? 0 : 1;  // the only one along which the volumes may differ
  static thread_local std::vector<double> volumes;
  volumes.resize(view.size[axis] + lanes);
  const bool is_plain = grid.radial_axis() == MeshSpec::no_radius;  // no patch of the domain is stretched
  for (int k = 0; k < view.size[axis]; ++k)
    volumes[k] = k > 0 && is_plain ? volumes[0] : grid.volume(patch.level, patch.origin + with({}, axis, k));
  Totals sums;
  const auto add = [&](ExactSum& sum, int field) {
    sum.add(is_plain ? view.joined() : view, field, volumes.data(), axis, fields.solid);
  };
  for (int k = 0; k < fields.components(); ++k) add(sums.momentum[k], fields.momentum(k));
  add(sums.energy, Fields::energy);
  for (int i = 0; i < fields.phases; ++i) add(sums.mass[i], Fields::mass[i]);
  add_volumes(fields, found.cavitates ? after_cavitation(model, view) : view, volumes.data(), axis, sums);
  if (distinct == cells.size) return sums;
  Totals of_all;
  of_all.add(sums, cell_count(cells.size / distinct));
  return of_all;
}

MeshDiagnostics::MeshDiagnostics(const Model& model, Mesh& mesh, RankStatistics& statistics)
    : model_(model), mesh_(mesh), statistics_(statistics), type_(sizeof(GlobalDiagnostics), MPI_BYTE) {
  MPI_Op_create(merge_diagnostics, 1, &merge_);
}

MeshDiagnostics::~MeshDiagnostics() {
  MPI_Op_free(&merge_);
}

GlobalDiagnostics MeshDiagnostics::measure(const RankNews& news) {
  GlobalDiagnostics sum{{}, {}, news};
  {
    const auto timer = statistics_.time(Timer::closure);
    for (int level = 0; level < mesh_.levels(); ++level) {
      for (Patch& patch : mesh_.patches(level)) add(patch, sum);
    }
  }
  const auto timer = statistics_.time(Timer::waiting);
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, type_.get(), merge_, mesh_.comm());
  ++mesh_.traffic().collectives;
  return sum;
}

void MeshDiagnostics::add(Patch& patch, GlobalDiagnostics& sum) {
  const PatchView view = mesh_.present(patch);
  KnownFacts& known = mesh_.store().known(patch);
  PatchDiagnostics found = known.diagnostics.value_or(PatchDiagnostics());
  if (!known.diagnostics || checked_build) {
    std::vector<CellIndex> bad_cells;
    found = diagnose(model_, view.window({}, mesh_.store().distinct_cells(patch)), bad_cells,
                     statistics_.counters);
    if (checked_build && known.diagnostics)
      verify(found.extremes == known.diagnostics->extremes, "a patch's known extremes are its own");
    if (bad_cells.empty()) known.diagnostics = found;
    for (const CellIndex& cell : bad_cells)
      sum.news.bad_cell = std::min(sum.news.bad_cell, mesh_.grid().centre(patch.level, patch.origin + cell));
  }
  // An absorbing layer limits the step, and is left out of the rest.
  if (!mesh_.in_domain(patch)) {
    sum.extremes.merge({.speed = found.extremes.speed});
    return;
  }
  sum.extremes.merge(found.extremes);
  if (mesh_.store().totals(patch) == nullptr || checked_build)
    mesh_.store().note_totals(
        patch, Copy::present,
        totals_of(model_, mesh_.grid(), patch, view, mesh_.store().distinct_cells(patch), found));
  sum.totals.add(*mesh_.store().totals(patch));
}

}  // namespace abut
