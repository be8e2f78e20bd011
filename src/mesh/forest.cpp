#include "forest.hpp"

#include <memory_resource>
#include <unordered_map>

#include "deliver.hpp"
#include "trees.hpp"

namespace abut {
namespace {

struct LeafInfo {
  int data_owner = 0;
  int work = 1;
};

// For the rank that keeps a quadrant's record: that it is to be split, or else the work of its last step.
struct QuadrantNews {
  Quadrant quadrant;
  bool is_split = false;
  int work = 0;
};

using LeafInfos = std::pmr::unordered_map<Quadrant, LeafInfo, QuadrantHash>;

// Fills in the old leaves that cover a new one, and returns the work to expect of it.
int find_sources(const LeafInfos& old, Assignment& out) {
  for (Quadrant ancestor = out.leaf; ancestor.level >= 0; ancestor = ancestor.parent()) {
    if (const auto found = old.find(ancestor); found != old.end()) {
      out.sources[out.source_count++] = {ancestor, found->second.data_owner};
      return found->second.work;
    }
  }
  int work = 0;
  for (int which = 0; which < 8; ++which) {
    if (const auto found = old.find(out.leaf.child(which)); found != old.end()) {
      out.sources[out.source_count++] = {found->first, found->second.data_owner};
      work = std::max(work, found->second.work);
    }
  }
  return work;
}

void find_neighbours(const LeafInfos& known, const Forest& forest, int dimensions, Assignment& out) {
  using Neighbour = Assignment::Neighbour;
  for_each_direction(dimensions, [&](const CellIndex& direction) {
    const std::optional<Quadrant> beside = forest.beside(out.leaf, direction);
    if (!beside) return;
    const auto add = [&](int kin) {
      Neighbour neighbour{.kin = static_cast<std::int8_t>(kin)};
      const auto found = known.find(neighbour.leaf(*beside));
      if (found == known.end()) return false;
      neighbour.rank = found->second.data_owner;
      for (int axis = 0; axis < 3; ++axis) neighbour.way[axis] = static_cast<std::int8_t>(direction[axis]);
      out.neighbours[out.neighbour_count++] = neighbour;
      return true;
    };
    if (add(Neighbour::same) || add(Neighbour::parent)) return;
    for (int which = 0; which < 1 << dimensions; ++which) {
      const auto faces_leaf = [&](int axis) {
        return direction[axis] == 0 || (which >> axis & 1) == (direction[axis] < 0 ? 1 : 0);
      };
      if (faces_leaf(0) && faces_leaf(1) && faces_leaf(2)) add(which);
    }
  });
}

}  // namespace

Forest::Forest(const Grid& grid, int patch_size, int levels, MPI_Comm comm, Traffic& traffic)
    : grid_(grid),
      patch_size_(patch_size),
      comm_(comm),
      traffic_(traffic),
      trees_(make_trees(grid, patch_size, comm)),
      leaves_per_level_(levels) {}

std::optional<Quadrant> Forest::beside(const Quadrant& leaf, const CellIndex& direction) const {
  CellIndex place = leaf.place + direction;
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    const int count = grid_.cells(leaf.level, axis) / patch_size_;
    if (place[axis] >= 0 && place[axis] < count) continue;
    if (!grid_.periodic(axis)) return std::nullopt;
    place[axis] = (place[axis] + count) % count;
  }
  return Quadrant{leaf.level, place};
}

Forest::~Forest() = default;

void Forest::mark() {
  trees_->mark();
}

void Forest::undo() {
  trees_->undo();
}

std::vector<Assignment> Forest::adapt(const std::vector<Quadrant>& splits, const std::vector<LeafWork>& work,
                                      Coarsening coarsening) {
  const auto has_cells = [&](const Quadrant& leaf) { return grid_.dimensions() > 1 || leaf.place[1] == 0; };
  std::pmr::monotonic_buffer_resource memory;
  LeafInfos records(&memory);
  records.reserve(2 * work.size());
  trees_->for_each_leaf([&](const Quadrant& leaf, const int& data_owner) {
    if (has_cells(leaf)) records[leaf].data_owner = data_owner;
  });

  Outbox<QuadrantNews> news;
  for (const Quadrant& split : splits) news[trees_->tree_owner(split)].push_back({split, true, 0});
  for (const LeafWork& item : work)
    news[trees_->tree_owner(item.leaf)].push_back({item.leaf, false, item.work});
  QuadrantSet wanted;
  for (const QuadrantNews& item : deliver(comm_, news, traffic_)) {
    if (!item.is_split) {
      records[item.quadrant].work = std::max(item.work, 1);
      continue;
    }
    for (Quadrant q = item.quadrant; q.level >= 0 && wanted.insert(q).second;) q = q.parent();
  }
  trees_->adapt(wanted, coarsening == Coarsening::by_one_level);

  // For each level, the count and the work of the leaves: here, on the ranks before, and in all.
  std::vector<Assignment> leaves;
  leaves.reserve(records.size() + records.size() / 4);
  std::vector<int> works;
  const std::size_t levels = leaves_per_level_.size();
  std::vector<std::int64_t> here(2 * levels);
  trees_->for_each_leaf([&](const Quadrant& leaf, const int&) {
    if (!has_cells(leaf)) return;
    leaves.emplace_back().leaf = leaf;
    works.push_back(find_sources(records, leaves.back()));
    ++here[leaf.level];
    here[levels + leaf.level] += works.back();
  });
  std::vector<std::int64_t> before(2 * levels);
  std::vector<std::int64_t> total(2 * levels);
  MPI_Scan(here.data(), before.data(), static_cast<int>(here.size()), MPI_INT64_T, MPI_SUM, comm_);
  MPI_Allreduce(here.data(), total.data(), static_cast<int>(here.size()), MPI_INT64_T, MPI_SUM, comm_);
  for (std::size_t k = 0; k < here.size(); ++k) before[k] -= here[k];
  std::copy_n(total.begin(), levels, leaves_per_level_.begin());

  int ranks = 1;
  MPI_Comm_size(comm_, &ranks);
  records.clear();
  std::size_t next = 0;
  trees_->for_each_leaf([&](const Quadrant& leaf, int& data_owner) {
    data_owner = 0;
    if (!has_cells(leaf)) return;
    std::int64_t& work_before = before[levels + leaf.level];
    const double middle = (static_cast<double>(work_before) + 0.5 * works[next]) /
                          static_cast<double>(total[levels + leaf.level]);
    records[leaf].data_owner = data_owner = std::min(static_cast<int>(middle * ranks), ranks - 1);
    work_before += works[next++];
  });
  if (ranks > 1) {
    for (const OwnedLeaf& ghost : trees_->ghosts()) records[ghost.leaf].data_owner = ghost.rank;
    trees_->partition();
  }
  traffic_.collectives += 7;  // the two above, and p4est's in coarsen, refine, balance and partition

  // Level by level, so that what one rank sends needs no sorting.
  Outbox<Assignment> assignments;
  for (int level = 0; std::cmp_less(level, levels); ++level) {
    for (Assignment& leaf : leaves) {
      if (leaf.leaf.level != level) continue;
      find_neighbours(records, *this, grid_.dimensions(), leaf);
      assignments[records[leaf.leaf].data_owner].push_back(leaf);
    }
  }
  leaves = deliver(comm_, assignments, traffic_);
  const auto level_of = [](const Assignment& leaf) { return leaf.leaf.level; };
  if (!std::ranges::is_sorted(leaves, {}, level_of)) std::ranges::stable_sort(leaves, {}, level_of);
  return leaves;
}

}  // namespace abut
