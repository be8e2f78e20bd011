#include "adaptive_mesh.hpp"

#include "abut/mesh/gather.hpp"
#include "abut/physics/errors.hpp"
#include "patch_transfer.hpp"

namespace abut {

AdaptiveMesh::AdaptiveMesh(const Case& setup, const Model& model, MPI_Comm comm, const MeshOptions& options)
    : Mesh(setup, model, comm),
      setup_(setup),
      buffers_(options.keeps_step_start ? 3 : 2),
      forest_(grid_, setup.amr.patch_size, levels(), comm, traffic_),
      leaves_(grid_, forest_, setup.amr.patch_size, comm),
      halos_(*this, model.fields, leaves_, options.keeps_step_start ? Copy::step_start : Copy::spare),
      registers_(*this, model, leaves_),
      budget_(setup, model.fields, *this, buffers_),
      tagging_(setup, model, static_cast<std::size_t>(budget_.most_patches())) {
  store_.layout = PatchView::dense(nullptr, leaves_.patch_size());
  store_.layout.pitch = odd_lines(store_.layout.pitch);
  store_.pool = BufferPool(store_.layout.pitch * fields_.stored());
  if (options.leaves == nullptr) {
    build_initial_mesh(options.watch_painting);
    return;
  }
  std::vector<Quadrant> parents;
  for (const Quadrant& leaf : *options.leaves) {
    if (leaf.level > 0) parents.push_back(leaf.parent());
  }
  start_with(forest_.adapt(parents, {}, Coarsening::none));
}

// Each pass paints the new patches, and refines where the state or a shape's outline asks. The ranges of
// pressure and velocity change with the mesh, so the passes need not settle.
void AdaptiveMesh::build_initial_mesh(const PaintingWatcher& watcher) {
  int ranks = 1;
  MPI_Comm_size(comm_, &ranks);
  const double forced = tagging_.forced_cells() / static_cast<double>(cell_count(leaves_.patch_size()));
  if (const std::string shortage = budget_.shortage(forced / ranks); !shortage.empty())
    throw InputError(shortage);

  std::vector<Quadrant> splits;
  std::vector<std::int64_t> leaves_before;
  for (int passes_left = 8 + 4 * levels();;) {
    const std::vector<Assignment> assigned = forest_.adapt(splits, {}, Coarsening::none);
    if (std::exchange(leaves_before, forest_.leaves_per_level()) == forest_.leaves_per_level()) return;
    start_with(assigned);
    paint(watcher);
    if (--passes_left == 0) return;
    splits = tagging_.tag(*this, 0, std::nullopt);
    if (const std::string shortage = shortage_for(splits); !shortage.empty()) throw InputError(shortage);
  }
}

bool AdaptiveMesh::regrids_before(std::int64_t step) const {
  return step > 0 && step % regrid_interval(setup_.amr) == 0;
}

bool AdaptiveMesh::RegridCause::is_like(const RegridCause& other) const {
  const auto is_near = [](double a, double b) { return std::abs(a - b) <= 0.05 * a; };
  return splits == other.splits && std::ranges::equal(work, other.work, is_near);
}

// Tag, adapt and partition, transfer. A mean or a slope of valid states need not be valid. If one is not, the
// regrid is redone so that every new cell is a copy of an old one.
void AdaptiveMesh::regrid(double time, double dt, Counters& counters) {
  std::vector<LeafWork> work;
  RegridCause cause{tagging_.tag(*this, time, dt), std::vector<double>(levels())};
  int ranks = 1;
  MPI_Comm_size(comm_, &ranks);
  for (int level = 0; level < levels() && ranks > 1; ++level) {
    for (Patch& patch : patches(level)) {
      const double of_patch = patch.work(setup_.amr.reaction_weight) + 1e9 * patch.time.occasional();
      patch.time.forget_occasional();
      work.push_back({leaves_.quadrant_of(patch), static_cast<int>(std::min(of_patch, 1e9))});
      cause.work[level] += patch.counted_work(setup_.amr.reaction_weight);
    }
  }
  if (idle_cause_ && !on_any_rank(comm_, !idle_cause_->is_like(cause), traffic_)) return;
  idle_cause_.reset();
  const std::vector<Quadrant>& splits = cause.splits;
  if (const std::string shortage = shortage_for(splits); !shortage.empty()) throw RunError(shortage);

  forest_.mark();
  const std::vector<Assignment> assigned = forest_.adapt(splits, work, Coarsening::by_one_level);
  const auto is_old = [](const Assignment& leaf) { return leaf.sources[0].leaf == leaf.leaf; };
  std::array<int, 2> leaves_and_owners_stay{std::ranges::all_of(assigned, is_old) ? 1 : 0,
                                            PatchTransfer::keeps_all(*this, leaves_, assigned) ? 1 : 0};
  MPI_Allreduce(MPI_IN_PLACE, leaves_and_owners_stay.data(), 2, MPI_INT, MPI_MIN, comm_);
  ++traffic_.collectives;
  if (leaves_and_owners_stay[0] == 1) idle_cause_ = cause;
  if (leaves_and_owners_stay[1] == 1) return;
  if (move_to(assigned, ProlongationOrder::linear)) return;
  forest_.undo();
  move_to(forest_.adapt(splits, work, Coarsening::none), ProlongationOrder::constant);
  if (leaves_.rank() == 0) ++counters[Count::regrids_redone];
}

std::string AdaptiveMesh::shortage_for(const std::vector<Quadrant>& splits) {
  int ranks = 1;
  MPI_Comm_size(comm_, &ranks);
  auto count = static_cast<double>(splits.size());
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_DOUBLE, MPI_SUM, comm_);
  ++traffic_.collectives;
  return budget_.shortage(count / ranks);
}

void AdaptiveMesh::start_with(const std::vector<Assignment>& assigned) {
  const std::vector<Assignment> staying = PatchTransfer::staying(leaves_, assigned);
  PatchTransfer(*this, model_, leaves_, staying, buffers_).commit();  // frees the other patches
  leaves_.index(store_);
  const std::string shortage =
      budget_.shortage(static_cast<double>(assigned.size()), std::ssize(assigned) * (buffers_ + 1));
  if (!shortage.empty()) throw InputError(shortage);
  PatchTransfer(*this, model_, leaves_, assigned, buffers_).commit();
  connect(assigned);
}

bool AdaptiveMesh::move_to(const std::vector<Assignment>& assigned, ProlongationOrder order) {
  store_.unmark();
  // The old patches are kept until the new ones have their values.
  const std::int64_t more = PatchTransfer::new_patches(leaves_, assigned);
  std::int64_t old = 0;
  for (int level = 0; level < levels(); ++level) old += std::ssize(patches(level));
  // After that, each new one may need a copy for an undo.
  const std::int64_t buffers = std::max((old + more) * buffers_, std::ssize(assigned) * (buffers_ + 1));
  if (const std::string shortage = budget_.shortage(static_cast<double>(old + more), buffers);
      !shortage.empty())
    throw RunError(shortage);

  PatchTransfer transfer(*this, model_, leaves_, assigned, buffers_);
  transfer.fill(order);
  if (order == ProlongationOrder::linear && !transfer.new_cells_are_valid()) return false;
  transfer.commit();
  connect(assigned);
  return true;
}

void AdaptiveMesh::connect(std::span<const Assignment> assigned) {
  leaves_.index(store_);
  for (int level = 0; level < levels(); ++level)
    cells_[level] = forest_.leaves_per_level()[level] * cell_count(leaves_.patch_size());
  for (int level = 0; level < levels(); ++level) {
    const std::span of_level = assigned.first(patches(level).size());
    assigned = assigned.subspan(of_level.size());
    for (Patch& patch : patches(level)) find_joinable(patch);
    halos_.connect(level, of_level);
    registers_.connect(level, of_level);
  }
}

// An inflow that varies is evaluated patch by patch, so those along the sides then stay alone.
void AdaptiveMesh::find_joinable(Patch& patch) const {
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    Patch* beyond = leaves_.holding(patch.level, patch.origin + with({}, axis, patch.size[axis]));
    const bool apart = beyond != nullptr && sides_.inflows().any_varies() &&
                       (sides_.touches_any(patch) || sides_.touches_any(*beyond));
    patch.joinable[axis] = apart ? nullptr : beyond;
  }
}

Patch* AdaptiveMesh::find(Point point) {
  // From the finest cell, so that round-off cannot give the point to two leaves or to none.
  const int finest = levels() - 1;
  const CellIndex cell = grid_.cell_at(finest, point);
  for (int level = finest; level >= 0; --level) {
    if (Patch* patch = leaves_.holding(level, cell >> (finest - level))) return patch;
  }
  return nullptr;
}

// Each level's patches follow the curve, and so the ranks.
MeshShare AdaptiveMesh::share(Extent extent) {
  const CellIndex& size = leaves_.patch_size();
  MeshShare share{extent, size, std::vector<std::int64_t>(levels()), {}, {}, {}};
  std::vector<std::int64_t> here(levels());
  for (int level = 0; level < levels(); ++level) {
    const CellIndex corner = extent == Extent::domain ? grid_.domain_start(level) : CellIndex();
    for (Patch& patch : patches(level)) {
      if (extent == Extent::domain && !in_domain(patch)) continue;
      share.parts.push_back({&patch, std::ssize(share.parts) * patch.cells(), size});
      share.patches.push_back({level, (patch.origin - corner) / size});
      ++here[level];
    }
  }

  std::vector<std::int64_t> up_to_here(levels());
  MPI_Scan(here.data(), up_to_here.data(), levels(), MPI_INT64_T, MPI_SUM, comm_);
  MPI_Allreduce(here.data(), share.patches_per_level.data(), levels(), MPI_INT64_T, MPI_SUM, comm_);
  std::int64_t coarser = 0;
  for (int level = 0; level < levels(); ++level) {
    if (here[level] > 0)
      share.blocks.push_back({coarser + up_to_here[level] - here[level], here[level], {}, size});
    coarser += share.patches_per_level[level];
  }
  return share;
}

}  // namespace abut
