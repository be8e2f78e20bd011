// The uniform mesh's fields are vectors that PETSc's own calls can work on.
#include <gtest/gtest.h>
#include <petscdmda.h>

#include "abut/input/make_model.hpp"
#include "abut/input/read_case.hpp"
#include "abut/mesh/mesh.hpp"
#include "abut/mesh/petsc.hpp"

namespace abut {
namespace {

constexpr const char* sloping_gas = R"(
mesh: {upper: [12, 9], cells: [12, 9]}
materials: {gas: {eos: {type: ideal_gas, gamma: 1.4, cv: 1}}}
regions: [{material: gas, density: {formula: "x + 100 * y"}, pressure: 1}]
time: {end: 1}
)";

TEST(FieldVectors, AreTheDmdasLocalVectorsAndTheKernelsArrays) {
  ReadOptions options;
  options.read = [](const std::filesystem::path& /*file*/, std::size_t /*most*/) { return sloping_gas; };
  const Case setup = read_case("case", options);
  const Model model = make_model(setup);
  const std::unique_ptr<Mesh> mesh = make_mesh(setup, model, MPI_COMM_WORLD);
  DM array = mesh->distributed_array();
  Vec density = mesh->field_vector(Fields::mass[0]);
  DM owner = nullptr;
  check(VecGetDM(density, &owner));
  EXPECT_EQ(owner, array);

  PetscHandle<Vec, VecDestroy> global;
  check(DMCreateGlobalVector(array, global.out()));
  check(DMLocalToGlobal(array, density, INSERT_VALUES, global.get()));
  double mass = 0;
  check(VecSum(global.get(), &mass));
  EXPECT_DOUBLE_EQ(mass, 12 * 9 * (6 + 100 * 4.5));

  check(VecScale(density, 2));
  for (const Patch& patch : mesh->patches(0)) {
    EXPECT_EQ(mesh->present(patch)(Fields::mass[0], CellIndex{}),
              2 * (patch.origin[0] + 0.5 + 100 * (patch.origin[1] + 0.5)));
  }
}

}  // namespace
}  // namespace abut
