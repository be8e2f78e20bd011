#include "abut/mesh/mesh.hpp"

#include <chrono>

#include "abut/mesh/gather.hpp"
#include "abut/physics/errors.hpp"
#include "adaptive_mesh.hpp"
#include "uniform_mesh.hpp"

namespace abut {

namespace {

// A quick test, which most patches that are not constant fail.
bool corners_alike(const PatchView& view) {
  bool alike = true;
  for_each_index({}, {2, 2, 2}, [&](const CellIndex& corner) {
    alike = alike && view(Fields::energy, corner * (view.size - one_cell)) == view(Fields::energy, {});
  });
  return alike;
}

}  // namespace

Mesh::Mesh(const Case& setup, const Model& model, MPI_Comm comm)
    : comm_(comm),
      model_(model),
      fields_(model.fields),
      grid_(setup),
      painter_(setup, model),
      sides_(setup, model.fields, painter_),
      store_(model.fields, setup.amr.levels + 1, setup.amr.patch_size > 0),
      cells_(store_.levels()),
      tile_(fields_.count, grid_.dimensions(), grid_.ghost_cells()) {
  CellIndex largest = largest_tile();
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    const auto finest = std::int64_t{grid_.cells(0, axis)} << setup.amr.levels;
    largest[axis] =
        std::max(static_cast<int>(std::min<std::int64_t>(largest[axis], finest)), setup.amr.patch_size);
  }
  tile_.reserve(largest);
}

// An absorbing layer starts with copies of the cells along the domain's side.
std::optional<Fault> Mesh::paint(Patch& patch, const std::function<bool()>& goes_on) {
  const CellIndex first = grid_.nearest_in_domain(patch.level, patch.origin);
  const CellIndex size =
      grid_.nearest_in_domain(patch.level, patch.origin + patch.size - one_cell) - first + one_cell;
  const PatchView cells = store_.write(patch);
  std::optional<Fault> fault =
      painter_.paint(patch.level, first - grid_.domain_start(patch.level), cells.window({}, size), goes_on);
  if (size == patch.size) return fault;
  for_each_index({}, patch.size, [&](const CellIndex& cell) {
    cells.set_cell(
        fields_.count, cell,
        cells.cell(fields_.count, grid_.nearest_in_domain(patch.level, patch.origin + cell) - first));
  });
  return fault;
}

void Mesh::paint(const PaintingWatcher& watcher) {
  std::vector<Patch*> blank;
  for (int level = 0; level < levels(); ++level) {
    for (Patch& patch : patches(level)) {
      if (PatchStore::is_blank(patch)) blank.push_back(&patch);
    }
  }
  std::optional<Fault> fault;
  bool goes_on = true;
  for (std::size_t k = 0; k < blank.size() && goes_on; ++k) {
    Patch& patch = *blank[k];
    const auto ask = [&] {
      const double share = static_cast<double>(k) / static_cast<double>(blank.size());
      return goes_on = goes_on && (!watcher || watcher(share));
    };
    keep_first(fault, paint(patch, ask));
    for (int field = fields_.count; field < fields_.stored(); ++field)
      fill_cells(store_.write_record(patch, field), {fields_.declared[field].initial}, 1);
    ask();
  }
  if (watcher && on_any_rank(comm_, !goes_on, traffic_))
    throw Interrupted("stopped while painting the initial state; nothing has been written");
  throw_first(comm_, fault);
}

// Each call of MPI moves only a few fragments of a message. One that was slow has moved some, and if the
// other end is waiting, more can soon follow.
void Mesh::push_exchange() const {
  using namespace std::chrono_literals;
  using Clock = std::chrono::steady_clock;
  constexpr auto of_a_fragment = 2us;
  constexpr auto of_a_reply = 20us;
  constexpr auto longest = 2ms;
  int ranks = 1;
  MPI_Comm_size(comm_, &ranks);
  if (ranks == 1) return;
  const Clock::time_point start = Clock::now();
  for (Clock::time_point now = start, end = start; now <= end;) {
    int has_message = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, comm_, &has_message, MPI_STATUS_IGNORE);
    const Clock::time_point before = std::exchange(now, Clock::now());
    if (now - before > of_a_fragment) end = std::min(now + of_a_reply, start + longest);
  }
}

void Mesh::prepare_inflows(int level, double time, double dt) {
  if (sides_.prepare_inflows(comm_, patches(level), time, dt)) ++traffic_.collectives;
}

// With its ghost cells, a row is a whole number of vectors, and a sheet fits the second-level cache.
CellIndex Mesh::largest_tile() const {
  constexpr std::array<CellIndex, 3> with_ghosts{{{256, 1, 1}, {64, 48, 1}, {72, 36, 36}}};
  // In 3D it holds a family of patches of 16, whatever its ghost cells.
  const int ghosts = grid_.dimensions() == 3 ? ghost_width : grid_.ghost_cells();
  CellIndex largest = with_ghosts.at(grid_.dimensions() - 1) - along_axes(grid_.dimensions(), 2 * ghosts, 0);
  largest[0] -= 2 * (grid_.ghost_cells() - ghosts);
  return largest;
}

void Mesh::load(const PatchGroup& group, const GhostTime& time, Tile& tile) const {
  tile.resize(group.size);
  gather(group, time, tile);
  sides_.fill_ghosts(group, *group.members.front(), tile);
  for (int axis = 0; axis < grid_.dimensions(); ++axis) set_metric(group, axis, tile);
}

void Mesh::fetch_ghosts() {
  for (int level = 0; level < levels(); ++level) {
    if (cells(level) == 0) continue;
    begin_exchange(level, {});
    finish_exchange(level);
  }
}

const Tile& Mesh::load_with_neighbours(Patch& patch) {
  tile_.resize(patch.size);
  gather(PatchGroup(patch), {}, tile_);
  return tile_;
}

bool Mesh::undisturbed(Patch& patch, const GhostTime& time, Tile& tile) const {
  const PatchView cells = present(patch);
  const bool is_known = store_.is_constant(patch);
  if (!is_known && (store_.known(patch).stirred || !corners_alike(cells))) return false;
  const CellValues values = cells.cell(fields_.count);
  if (!is_known && !all_cells_equal(cells, values, fields_.count)) return false;
  store_.known(patch).constant = true;
  if (!sides_.ghosts_equal(patch, values)) return false;
  tile.resize(patch.size);
  const bool equal = neighbours_equal(patch, time, values, tile);
  store_.note_whether_undisturbed(patch, equal);
  return equal;
}

bool Mesh::settled_around(const Patch& patch, std::int64_t writes) const {
  if (!PatchStore::settled_since(patch, writes)) return false;
  return !(sides_.inflows().any_varies() && sides_.touches_any(patch)) && neighbours_settled(patch, writes);
}

void Mesh::set_metric(const CellBox& box, int axis, Tile& tile) const {
  const int first = box.origin[axis] - tile.ghosts()[axis];
  const int end = first + tile.whole().size[axis];
  const auto is_stretched = [&](int index) {
    return grid_.stretch(box.level, axis, grid_.image(box.level, axis, index)) != 1;
  };
  tile.metrics[axis].clear();
  if (axis != grid_.radial_axis() && !is_stretched(first) && !is_stretched(end - 1)) return;
  for (int index = first; index < end; ++index) {
    const int image = grid_.image(box.level, axis, index);
    AxisMetric<double>& metric = tile.metrics[axis].emplace_back(grid_.metric(box.level, axis, image));
    // Beyond a wall the flow must evolve as its mirror image does.
    if (image != index && grid_.boundary(axis, index < 0 ? 0 : 1) == BoundaryKind::reflective)
      metric = {metric.inverse_stretch, metric.upper, metric.lower, -metric.curvature};
  }
}

std::unique_ptr<Mesh> make_mesh(const Case& setup, const Model& model, MPI_Comm comm,
                                const MeshOptions& options) {
  if (setup.amr.patch_size > 0) return std::make_unique<AdaptiveMesh>(setup, model, comm, options);
  return std::make_unique<UniformMesh>(setup, model, comm, options);
}

}  // namespace abut
