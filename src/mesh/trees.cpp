#include "trees.hpp"

#include <p4est_communication.h>
#include <p4est_extended.h>
#include <p4est_ghost.h>

namespace abut {
namespace {

p4est_connectivity_t* new_brick(CellIndex trees, std::array<bool, 2> periodic) {
  if (p4est_package_id < 0) {
    sc_set_log_defaults(nullptr, nullptr, SC_LP_ERROR);
    p4est_init(nullptr, SC_LP_ERROR);
  }
  return p4est_connectivity_new_brick(trees[0], trees[1], periodic[0] ? 1 : 0, periodic[1] ? 1 : 0);
}

}  // namespace

Forest::Trees::Trees(CellIndex trees, std::array<bool, 2> periodic, MPI_Comm comm)
    : size_(trees),
      connectivity_(new_brick(trees, periodic), p4est_connectivity_destroy),
      forest_(p4est_new_ext(comm, connectivity_.get(), 0, 0, 1, sizeof(int), nullptr, this), p4est_destroy),
      tree_at_(static_cast<std::size_t>(trees[0]) * trees[1]) {
  for (p4est_topidx_t tree = 0; tree < connectivity_->num_trees; ++tree) {
    const Quadrant root = quadrant(tree, {});
    tree_at_[static_cast<std::size_t>(root.j) * size_[0] + root.i] = tree;
  }
  for_each_leaf([](const Quadrant&, int& data_owner) { data_owner = 0; });
}

Quadrant Forest::Trees::quadrant(p4est_topidx_t tree, const p4est_quadrant_t& q) const {
  const double* corner =
      connectivity_->vertices +
      std::ptrdiff_t{3} * connectivity_->tree_to_vertex[std::ptrdiff_t{P4EST_CHILDREN} * tree];
  const int level = static_cast<unsigned char>(q.level);
  const auto index = [level](double root, p4est_qcoord_t x) {
    return (static_cast<int>(root) << level) + (x >> (P4EST_MAXLEVEL - level));
  };
  return {level, index(corner[0], q.x), index(corner[1], q.y)};
}

int Forest::Trees::tree_owner(const Quadrant& quadrant) const {
  const auto [level, i, j] = quadrant;
  p4est_quadrant_t q{};
  q.level = static_cast<std::int8_t>(level);
  q.x = (i & ((1 << level) - 1)) << (P4EST_MAXLEVEL - level);
  q.y = (j & ((1 << level) - 1)) << (P4EST_MAXLEVEL - level);
  const p4est_topidx_t tree = tree_at_[static_cast<std::size_t>(j >> level) * size_[0] + (i >> level)];
  return p4est_comm_find_owner(forest_.get(), tree, &q, forest_->mpirank);
}

void Forest::Trees::for_each_leaf(const std::function<void(const Quadrant&, int&)>& visit) {
  for (p4est_topidx_t tree = forest_->first_local_tree; tree <= forest_->last_local_tree; ++tree) {
    sc_array_t* leaves = &p4est_tree_array_index(forest_->trees, tree)->quadrants;
    for (std::size_t k = 0; k < leaves->elem_count; ++k) {
      const p4est_quadrant_t* q = p4est_quadrant_array_index(leaves, k);
      visit(quadrant(tree, *q), *static_cast<int*>(q->p.user_data));
    }
  }
}

void Forest::Trees::adapt(const QuadrantSet& splits, bool coarsen) {
  splits_ = &splits;
  const auto unwanted = [](p4est_t* forest, p4est_topidx_t tree, p4est_quadrant_t** family) {
    const auto& self = *static_cast<Trees*>(forest->user_pointer);
    return self.splits_->contains(self.quadrant(tree, *family[0]).parent()) ? 0 : 1;
  };
  const auto wanted = [](p4est_t* forest, p4est_topidx_t tree, p4est_quadrant_t* q) {
    const auto& self = *static_cast<Trees*>(forest->user_pointer);
    return self.splits_->contains(self.quadrant(tree, *q)) ? 1 : 0;
  };
  if (coarsen) p4est_coarsen(forest_.get(), 0, unwanted, nullptr);
  p4est_refine(forest_.get(), 1, wanted, nullptr);
  p4est_balance(forest_.get(), P4EST_CONNECT_FULL, nullptr);
  splits_ = nullptr;
}

std::vector<OwnedLeaf> Forest::Trees::ghosts() {
  const std::unique_ptr<p4est_ghost_t, void (*)(p4est_ghost_t*)> layer(
      p4est_ghost_new(forest_.get(), P4EST_CONNECT_FULL), p4est_ghost_destroy);
  std::vector<int> data_owners(layer->ghosts.elem_count);
  p4est_ghost_exchange_data(forest_.get(), layer.get(), data_owners.data());
  std::vector<OwnedLeaf> result;
  for (std::size_t k = 0; k < data_owners.size(); ++k) {
    const p4est_quadrant_t* q = p4est_quadrant_array_index(&layer->ghosts, k);
    result.push_back({quadrant(q->p.piggy3.which_tree, *q), data_owners[k]});
  }
  return result;
}

void Forest::Trees::partition() {
  p4est_partition(forest_.get(), 1, nullptr);
}

}  // namespace abut
