// A regrid never leaves a cell that has no valid state.
#include <gtest/gtest.h>

#include "abut/input/make_model.hpp"
#include "abut/input/read_case.hpp"
#include "abut/mesh/mesh.hpp"

namespace abut {
namespace {

constexpr const char* still_water = R"(
mesh: {upper: [64, 16], cells: [64, 16]}
amr: {levels: 1, patch_size: 8}
materials: {water: {eos: {type: stiffened_gas, gamma: 4.4, p_inf: 6e8, cv: 590}}}
regions: [{material: water, density: 1000, pressure: 1e5}]
time: {end: 1}
)";

// Its velocity rises by `jump` in each of four cells. A slope there takes the children's kinetic energy from
// their heat, of which water in such tension has little to spare.
TEST(Regrid, IsRedoneWithCopiesIfANewCellHasNoValidState) {
  ReadOptions options;
  options.read = [](const std::filesystem::path& /*file*/, std::size_t /*most*/) { return still_water; };
  const Case setup = read_case("case", options);
  const Model model = make_model(setup);
  for (const double jump : {100.0, 1500.0}) {
    const std::unique_ptr<Mesh> mesh = make_mesh(setup, model, MPI_COMM_WORLD);
    for (Patch& patch : mesh->patches(0)) {
      const PatchView cells = mesh->store().write(patch);
      for_each_index({}, patch.size, [&](const CellIndex& cell) {
        const double velocity = jump * std::clamp(patch.origin[0] + cell[0] - 28, -2, 2);
        cells.set_cell(model.fields.count, cell,
                       conserved_state(model, {.density = {1000}, .velocity = {velocity}, .pressure = -5e8}));
      });
    }
    Counters counters;
    mesh->regrid(0, 1e-4, counters);

    std::vector<CellIndex> bad_cells;
    double momentum = 0;
    for (int level = 0; level < 2; ++level) {
      for (const Patch& patch : mesh->patches(level)) {
        diagnose(model, mesh->present(patch), bad_cells, counters);
        for_each_index({}, patch.size, [&](const CellIndex& cell) {
          momentum += mesh->present(patch)(Fields::momentum_x, cell) * mesh->grid().volume(level, cell);
        });
      }
    }
    std::array totals{momentum, static_cast<double>(counters[Count::regrids_redone])};
    MPI_Allreduce(MPI_IN_PLACE, totals.data(), 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    EXPECT_GT(mesh->cells(1), 0);
    EXPECT_TRUE(bad_cells.empty());
    EXPECT_DOUBLE_EQ(totals[0], 1000 * jump * 16 * 2 * (34 - 27));
    EXPECT_EQ(totals[1], jump > 1000 ? 1 : 0);
  }
}

}  // namespace
}  // namespace abut
