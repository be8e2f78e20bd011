#include "help.hpp"

#include <H5public.h>
#include <fmt/format.h>
#include <p4est_config.h>
#include <petscversion.h>
#include <sundials/sundials_config.h>

#include "abut/physics/simd.hpp"

namespace abut {
namespace {

constexpr std::string_view case_options = R"(
Any scalar or list of scalars in a case is overridden by its path joined with _, lists with commas:
  -mesh_cells 640,256   -amr_levels 2   -time_end 3e-8   -output_directory out/x   -output_overwrite
  -output_every "5 ns"   -reaction_integrator cvode   -materials_NAME_rate none   -regions_0_pressure 1e5
`abut check` prints every key of a case. -dm_forest_maximum_refinement is a synonym of -amr_levels.

Options go through PETSc's options database, so PETSC_OPTIONS works, and so do PETSc's own:
  -options_file FILE   -log_view   -dm_view   -da_processors_x N   -memory_view   -options_view
)";

}  // namespace

void print_help(const Command* only) {
  if (only == nullptr)
    fmt::print("abut: shocks, detonations and the interface between two reacting materials.\n\n");
  for (const Command& command : commands()) {
    if (only != nullptr && only != &command) continue;
    fmt::print("abut {} {}\n  {}\n{}", command.name, command.operands, command.summary, command.options);
  }
  if (only == nullptr) fmt::print("abut -help, abut COMMAND -help, abut -version\n");
  if (only == nullptr || only->operands.starts_with("CASE")) fmt::print("{}", case_options);
  fmt::print(
      "\nExit status: 0 finished; 1 the run failed; 2 bad input; 75 stopped early, with a checkpoint.\n");
}

void print_version() {
  fmt::print("abut {}\n", ABUT_VERSION);
  fmt::print("{} build by {} for {}, with vectors of {} doubles\n", ABUT_BUILD_TYPE, ABUT_COMPILER, ABUT_ARCH,
             lanes);
  fmt::print("PETSc {}.{}.{}, p4est {}, HDF5 {}.{}.{}, SUNDIALS {}\n", PETSC_VERSION_MAJOR,
             PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR, P4EST_VERSION, H5_VERS_MAJOR, H5_VERS_MINOR,
             H5_VERS_RELEASE, SUNDIALS_VERSION);
}

}  // namespace abut
