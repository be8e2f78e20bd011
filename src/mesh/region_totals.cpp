#include "abut/mesh/region_totals.hpp"

#include "abut/input/block_search.hpp"
#include "abut/mesh/mesh.hpp"
#include "abut/mesh/petsc.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

// In the units of cost_of(). The budget is a second or two.
constexpr double totals_budget = 2e8;
constexpr double state_cost = 40;

// An adaptive mesh is built if it would have no more cells than this even when refined everywhere.
constexpr double most_built_cells = 1 << 20;

// Adds up blocks of cells of one level.
class RegionSums {
 public:
  // With `estimate`, cut cells are shared as the shapes lie.
  RegionSums(const Case& setup, const Model& model, const Painter& painter, const LevelCells& cells,
             int level, bool estimate, double budget)
      : setup_(setup),
        fields_(model.fields),
        painter_(painter),
        cells_(cells),
        level_(level),
        estimate_(estimate),
        all_(all_regions(setup.regions)),
        search_(cells, setup.regions, budget),
        cutter_(cells, setup.regions),
        sums_(setup.regions.size()) {}

  // False if it ran out of budget.
  bool add(const Block& whole) {
    return search_.run(whole, all_, [&](const Block& block, const RegionStack& showing, bool filled) {
      if (filled && showing.size() == 1) {
        add_filled(block, showing[0]);
        return true;
      }
      if (std::ranges::max(block.sizes()) == 1) add_cut(block, showing);
      return false;
    });
  }

  [[nodiscard]] const std::vector<Amounts>& sums() const { return sums_; }

 private:
  void add_values(std::size_t region, double volume, const CellValues& values) {
    sums_[region].volume += volume;
    if (setup_.regions[region].solid) return;
    for (int i = 0; i < fields_.phases; ++i) sums_[region].mass[i] += volume * values[Fields::mass[i]];
    sums_[region].energy += volume * values[Fields::energy];
  }

  // Cell by cell only along the axes on which the state depends.
  void add_filled(const Block& block, std::size_t region) {
    CellIndex count = one_cell;
    for (int axis = 0; axis < 3; ++axis) {
      if (setup_.regions[region].state.varies_along[axis]) count[axis] = block.size(axis);
    }
    const StateSpec& state = setup_.regions[region].state;
    const double cost = state.snapshot ? 20 * state_cost : state_cost;
    if (state.varies() && !search_.charge(cost * count[0] * count[1] * count[2])) return;
    const CellIndex size = block.sizes() / count;
    for_each_index(block.first, count, [&](const CellIndex& cell) {
      add_values(
          region, cells_.volume(cells_.extent({cell, cell + size}, 0)),
          painter_.cell_values(cutter_.filled_by(cell, region), cells_.extent({cell, cell + size}, 0)));
    });
  }

  void add_cut(const Block& cell, const RegionStack& showing) {
    const std::vector<Share>& shares =
        estimate_ ? cutter_.exact(cell.first, showing) : cutter_.painted(cell.first, showing);
    search_.charge(cutter_.take_work() + 3 * state_cost);
    if (shares.empty() && !estimate_)
      throw InputError("regions: " +
                       uncovered_message(cells_.centre(cell.first), setup_.mesh.dimensions, level_));
    const double volume = cells_.volume(cells_.extent(cell, 0));
    // The little by which the cell differs from the sum of its shares goes to the largest.
    CellValues rest = estimate_ ? CellValues() : painter_.cell_values(shares, cells_.extent(cell, 0));
    const auto largest = std::ranges::max_element(shares, {}, &Share::volume);
    for (const Share& share : shares) {
      if (!estimate_ && &share == &*largest) continue;
      const CellValues own = painter_.region_values(share.region, share.point);
      add_values(share.region, share.volume * volume, own);
      for (int f = 0; f < fields_.count; ++f) rest[f] -= share.volume * own[f];
    }
    if (estimate_) return;
    for (double& value : rest) value /= largest->volume;
    add_values(largest->region, largest->volume * volume, rest);
  }

  const Case& setup_;
  const Fields& fields_;
  const Painter& painter_;
  LevelCells cells_;
  int level_;
  bool estimate_;
  RegionStack all_;
  BlockSearch search_;
  CellCutter cutter_;
  std::vector<Amounts> sums_;
};

// The outlines get the finest cells, and between them the level does not matter to a uniform state.
bool finest_level_decides(const Case& setup) {
  const auto forbids = [&](const RefinementBox& box) { return box.max_level < setup.amr.levels; };
  const auto varies = [](const Region& region) { return region.state.varies(); };
  return setup.amr.levels == 0 ||
         (std::ranges::none_of(setup.amr.boxes, forbids) && std::ranges::none_of(setup.regions, varies));
}

double cells_in_all(const MeshSpec& mesh) {
  return 1.0 * mesh.cells[0] * mesh.cells[1] * mesh.cells[2];
}

MeshTotals totals_of_built_mesh(const Case& setup, const Model& model) {
  const PrivateComm comm(MPI_COMM_SELF);
  const std::unique_ptr<Mesh> mesh = make_mesh(setup, model, comm.get());
  MeshTotals totals{std::vector<Amounts>(setup.regions.size())};
  for (int level = 0; level < mesh->levels(); ++level) {
    RegionSums sums(setup, model, mesh->painter(), {setup.mesh, level}, level, false, HUGE_VAL);
    for (const Patch& patch : mesh->patches(level)) {
      const CellIndex first = patch.origin - mesh->grid().domain_start(level);
      if (mesh->in_domain(patch)) sums.add({first, first + patch.size});
    }
    for (std::size_t i = 0; i < totals.regions.size(); ++i) totals.regions[i].add(sums.sums()[i]);
  }
  return totals;
}

}  // namespace

MeshTotals region_totals(const Case& setup) {
  const Model model = make_model(setup);
  const LevelCells finest(setup.mesh, setup.amr.levels);
  const bool exact = finest_level_decides(setup);
  if (!exact && cells_in_all(finest.mesh()) <= most_built_cells) return totals_of_built_mesh(setup, model);

  const Painter painter(setup, model);
  RegionSums sums(setup, model, painter, finest, setup.amr.levels, false, totals_budget);
  if (sums.add(finest.whole())) return {sums.sums(), exact};

  MeshSpec coarse = finest.mesh();
  coarse.painting = Painting::volume;
  while (cells_in_all(coarse) > 1 << 15) {
    int& most = *std::ranges::max_element(coarse.cells);
    most = (most + 1) / 2;
  }
  RegionSums estimate(setup, model, painter, {coarse, 0}, 0, true, HUGE_VAL);
  estimate.add({{}, coarse.cells});
  return {estimate.sums(), false};
}

}  // namespace abut
