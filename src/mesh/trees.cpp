#include "trees.hpp"

#include "abut/input/limits.hpp"
#include "forest_libraries.hpp"

namespace abut {
namespace {

// Every rank stores all the trees, so each is made as large as the base patches allow. Their order along the
// curve stays that of a tree for each patch.
struct Roots {
  Roots(const Grid& grid, int patch_size)
      : count(grid.cells(0) / along_axes(grid.dimensions(), patch_size, 1)) {
    constexpr int deepest = 6;
    static_assert(deepest + limits::levels <= P8EST_QMAXLEVEL);
    const auto halves = [&] {
      return std::all_of(count.begin(), count.begin() + std::max(grid.dimensions(), 2),
                         [](int n) { return n % 2 == 0; });
    };
    for (; base_depth < deepest && halves(); ++base_depth)
      count = count / along_axes(grid.dimensions(), 2, 1);
  }

  CellIndex count;     // along each axis
  int base_depth = 0;  // of the base patches, within a tree
};

template <class Library>
class TreesOf : public Trees {
 public:
  TreesOf(const Roots& roots, const CellIndex& periodic, MPI_Comm comm)
      : size_(roots.count),
        base_depth_(roots.base_depth),
        connectivity_(Library::create_brick(size_, periodic), Library::destroy_connectivity),
        forest_(Library::create(comm, connectivity_.get(), 0, base_depth_, 1, sizeof(int), nullptr, this),
                Library::destroy),
        tree_at_(cell_count(size_)) {
    for (p4est_topidx_t tree = 0; tree < connectivity_->num_trees; ++tree)
      tree_at_[number_of(quadrant(tree, {}).place)] = tree;
    TreesOf::for_each_leaf([](const Quadrant&, int& data_owner) { data_owner = 0; });
  }

  [[nodiscard]] int tree_owner(const Quadrant& quadrant) const override {
    const CellIndex& place = quadrant.place;
    const int level = quadrant.level + base_depth_;
    Leaf leaf{};
    leaf.level = static_cast<std::int8_t>(level);
    for (int axis = 0; axis < Library::dimensions; ++axis)
      leaf.*Library::coordinates[axis] = (place[axis] & ((1 << level) - 1)) << (Library::deepest - level);
    return Library::find_owner(forest_.get(), tree_at_[number_of(place >> level)], &leaf, forest_->mpirank);
  }

  void for_each_leaf(const std::function<void(const Quadrant&, int&)>& visit) override {
    for (p4est_topidx_t tree = forest_->first_local_tree; tree <= forest_->last_local_tree; ++tree) {
      sc_array_t* leaves =
          &static_cast<typename Library::Tree*>(sc_array_index(forest_->trees, tree))->quadrants;
      for (std::size_t k = 0; k < leaves->elem_count; ++k) {
        const Leaf& leaf = *static_cast<Leaf*>(sc_array_index(leaves, k));
        visit(quadrant(tree, leaf), *static_cast<int*>(leaf.p.user_data));
      }
    }
  }

  void mark() override { marked_.reset(Library::copy(forest_.get(), 1)); }
  void undo() override { forest_.swap(marked_); }

  void adapt(const QuadrantSet& splits, bool coarsen) override {
    splits_ = &splits;
    const auto unwanted = [](typename Library::Forest* forest, p4est_topidx_t tree, Leaf** family) {
      const auto& self = *static_cast<TreesOf*>(forest->user_pointer);
      const Quadrant first = self.quadrant(tree, *family[0]);
      return first.level == 0 || self.splits_->contains(first.parent()) ? 0 : 1;
    };
    const auto wanted = [](typename Library::Forest* forest, p4est_topidx_t tree, Leaf* leaf) {
      const auto& self = *static_cast<TreesOf*>(forest->user_pointer);
      return self.splits_->contains(self.quadrant(tree, *leaf)) ? 1 : 0;
    };
    if (coarsen) Library::coarsen(forest_.get(), 0, unwanted, nullptr);
    Library::refine(forest_.get(), 1, wanted, nullptr);
    Library::balance(forest_.get(), Library::all_neighbours, nullptr);
    splits_ = nullptr;
  }

  [[nodiscard]] std::vector<OwnedLeaf> ghosts() override {
    const Owned<typename Library::Ghosts> layer(
        Library::create_ghosts(forest_.get(), Library::all_neighbours), Library::destroy_ghosts);
    std::vector<int> data_owners(layer->ghosts.elem_count);
    Library::exchange_ghosts(forest_.get(), layer.get(), data_owners.data());
    std::vector<OwnedLeaf> result;
    for (std::size_t k = 0; k < data_owners.size(); ++k) {
      const Leaf& leaf = *static_cast<Leaf*>(sc_array_index(&layer->ghosts, k));
      result.push_back({quadrant(leaf.p.piggy3.which_tree, leaf), data_owners[k]});
    }
    return result;
  }

  void partition() override { Library::partition(forest_.get(), 1, nullptr); }

 private:
  using Leaf = typename Library::Leaf;
  template <class Object>
  using Owned = std::unique_ptr<Object, void (*)(Object*)>;

  [[nodiscard]] std::size_t number_of(const CellIndex& root) const {
    return (static_cast<std::size_t>(root[2]) * size_[1] + root[1]) * size_[0] + root[0];
  }

  [[nodiscard]] Quadrant quadrant(p4est_topidx_t tree, const Leaf& leaf) const {
    const double* corner =
        connectivity_->vertices +
        std::ptrdiff_t{3} * connectivity_->tree_to_vertex[std::ptrdiff_t{tree} << Library::dimensions];
    const int depth = static_cast<unsigned char>(leaf.level);
    Quadrant result{depth - base_depth_, {}};
    for (int axis = 0; axis < Library::dimensions; ++axis) {
      result.place[axis] = (static_cast<int>(corner[axis]) << depth) +
                           (leaf.*Library::coordinates[axis] >> (Library::deepest - depth));
    }
    return result;
  }

  CellIndex size_;
  int base_depth_;
  Owned<typename Library::Connectivity> connectivity_;
  Owned<typename Library::Forest> forest_;
  Owned<typename Library::Forest> marked_{nullptr, Library::destroy};
  std::vector<p4est_topidx_t> tree_at_;
  const QuadrantSet* splits_ = nullptr;
};

}  // namespace

std::unique_ptr<Trees> make_trees(const Grid& grid, int patch_size, MPI_Comm comm) {
  if (p4est_package_id < 0) {
    sc_set_log_defaults(nullptr, nullptr, SC_LP_ERROR);
    p4est_init(nullptr, SC_LP_ERROR);
  }
  CellIndex periodic{};
  for (int axis = 0; axis < 3; ++axis) periodic[axis] = grid.periodic(axis) ? 1 : 0;
  const Roots roots(grid, patch_size);
  if (grid.dimensions() == 3) return std::make_unique<TreesOf<Octrees>>(roots, periodic, comm);
  return std::make_unique<TreesOf<Quadtrees>>(roots, periodic, comm);
}

double connectivity_bytes(const Grid& grid, int patch_size) {
  // A brick's tables of vertices, faces, edges and corners, and a tree's own record.
  const std::size_t of_a_tree =
      grid.dimensions() == 3 ? 286 + sizeof(Octrees::Tree) : 104 + sizeof(Quadtrees::Tree);
  return static_cast<double>(of_a_tree) * static_cast<double>(cell_count(Roots(grid, patch_size).count));
}

}  // namespace abut
