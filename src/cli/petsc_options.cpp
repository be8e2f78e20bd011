#include "petsc_options.hpp"

#include <fmt/format.h>
#include <petscsf.h>

#include <algorithm>
#include <array>
#include <climits>
#include <stdexcept>

#include "abut/input/spelling.hpp"
#include "abut/input/units.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

void succeed(PetscErrorCode code) {
  if (code != 0) throw std::runtime_error("PETSc's options database cannot be read");
}

// Looks without marking any as read.
std::vector<Override> unread_options() {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  succeed(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  std::vector<Override> result;
  result.reserve(count);
  for (PetscInt k = 0; k < count; ++k)
    result.push_back({names[k], std::string(trim(values[k] != nullptr ? values[k] : ""))});
  succeed(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
  return result;
}

void require_star_forest_type(const std::string& type) {
  void (*create)() = nullptr;
  succeed(PetscSFInitializePackage());
  succeed(PetscFunctionListFind(PetscSFList, type.c_str(), &create));
  if (create == nullptr)
    throw InputError(fmt::format("PETSc has no star forest '{}'; its default is basic", excerpt(type)));
}

bool starts_with_any(std::string_view name, std::initializer_list<std::string_view> prefixes) {
  return std::any_of(prefixes.begin(), prefixes.end(),
                     [&](std::string_view prefix) { return name.starts_with(prefix); });
}

bool is_listed(const std::string& name) {
  const auto& names = petsc_option_names();
  return std::find(names.begin(), names.end(), lower_case(name)) != names.end();
}

// PETSc has no list of its options, so others pass by their prefix, unless they are near one that is listed.
bool belongs_to_petsc(const std::string& given) {
  const std::string name = lower_case(given);
  if (is_listed(name)) return true;
  if (starts_with_any(name, {"da_grid_", "da_refine", "da_overlap", "dm_refine"})) {
    throw InputError(fmt::format("option -{}: the mesh is set by -mesh_cells and -amr_levels", given));
  }
  if (starts_with_any(name, {"da_bd_", "da_stencil_", "da_local_subdomains"}))
    throw InputError(
        fmt::format("option -{}: the ghost cells follow from the case's boundaries and scheme", given));
  if (name.starts_with("dm_forest_") ||
      !starts_with_any(name, {"dm_", "da_", "vec_", "vecscatter_", "sf_", "is_", "log_", "malloc_", "memory_",
                              "options_", "info_", "viewer_", "draw_", "on_error_", "mpi_", "petsc_"})) {
    return false;
  }
  const std::string nearest = nearest_word(name, petsc_option_names());
  if (!nearest.empty() && edit_distance(name, nearest) <= 2)
    throw InputError(unknown_option(given, {nearest}));
  return true;
}

}  // namespace

const std::vector<std::string>& petsc_option_names() {
  static const std::vector<std::string> names{
      "build_twosided",    "checkstack",   "citations",       "da_processors_x",   "da_processors_y",
      "da_processors_z",   "dm_mat_type",  "dm_vec_type",     "dm_view",           "fp_trap",
      "get_total_flops",   "info",         "is_view",         "log_all",           "log_exclude",
      "log_sync",          "log_trace",    "log_view",        "log_view_memory",   "malloc_debug",
      "malloc_dump",       "malloc_test",  "malloc_view",     "memory_view",       "mpidump",
      "no_signal_handler", "nox",          "nox_warning",     "objects_dump",      "on_error_abort",
      "options_file",      "options_left", "options_monitor", "options_view",      "sf_type",
      "sf_view",           "skip_petscrc", "solution_view",   "use_gpu_aware_mpi", "vec_type",
      "vec_view",          "x_virtual"};
  return names;
}

std::optional<std::string> find_option(const std::string& name) {
  const char* value = nullptr;
  PetscBool given = PETSC_FALSE;
  succeed(PetscOptionsFindPair(nullptr, nullptr, ('-' + name).c_str(), &value, &given));
  if (given == PETSC_FALSE) return std::nullopt;
  return std::string(trim(value != nullptr ? value : ""));
}

std::vector<Override> take_other_options() {
  std::vector<Override> options;
  for (const Override& option : unread_options()) {
    if (!belongs_to_petsc(option.name))
      options.push_back({option.name, find_option(option.name).value_or("")});
  }
  return options;
}

void refuse_unusable_options() {
  PetscBool traps = PETSC_FALSE;
  succeed(PetscOptionsGetBool(nullptr, nullptr, "-fp_trap", &traps, nullptr));
  if (traps == PETSC_TRUE) {
    succeed(PetscSetFPTrap(PETSC_FP_TRAP_OFF));
    throw InputError("option -fp_trap: abut makes NaNs on purpose, in lanes of a vector that it throws away");
  }
  for (const auto& [name, value] : unread_options()) {
    try {
      if (lower_case(name).starts_with("da_processors_")) parse_integer(value, -1, INT_MAX);
      if (same_word(name, "sf_type")) require_star_forest_type(value);
    } catch (const InputError& error) {
      throw InputError(fmt::format("option -{}: {}", name, error.what()));
    }
  }
}

std::vector<std::string> ignored_options() {
  std::vector<std::string> names;
  // Recent versions of PETSc read these only after they have run the functions registered for their end.
  constexpr std::array read_last{"log", "mpidump", "nox", "nox_warning", "options_left", "options_view"};
  for (const Override& option : unread_options()) {
    if (std::ranges::count(read_last, lower_case(option.name)) == 0) names.push_back(option.name);
  }
  // PETSc marks this one as read even where it does nothing.
  if (!PetscDefined(USE_DEBUG) && find_option("malloc_test")) names.emplace_back("malloc_test");
  // The DMDA reads these, which are for matrices, and abut has none.
  for (const char* name : {"dm_mat_type", "dm_preallocate_only", "dm_is_coloring_type"}) {
    if (std::ranges::count(names, name) == 0 && find_option(name)) names.emplace_back(name);
  }
  return names;
}

}  // namespace abut
