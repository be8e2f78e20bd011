#include "field_vectors.hpp"

#include <fmt/format.h>

#include <string_view>

#include "abut/hydro/patch_view.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

FieldVectors::FieldVectors(DM array, int fields) : vectors_(fields) {
  std::array<PetscInt, 3> size{};
  check(DMDAGetGhostCorners(array, nullptr, nullptr, nullptr, size.data(), &size[1], &size[2]));
  const PetscInt length = size[0] * size[1] * size[2];
  pages_ = Pages(static_cast<std::size_t>(length) * fields + view_padding);
  for (int field = 0; field < fields; ++field) {
    double* own = pages_.data() + static_cast<std::ptrdiff_t>(length) * field;
    check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, length, own, vectors_[field].out()));
    check(VecSetDM(vectors_[field].get(), array));
  }
}

double* FieldVectors::values() const {
  double* first = nullptr;
  check(VecGetArray(vectors_.front().get(), &first));
  double* const kept = first;
  check(VecRestoreArray(vectors_.front().get(), &first));
  return kept;
}

void require_standard_vectors(DM array) {
  VecType type = nullptr;
  check(DMGetVecType(array, &type));
  if (std::string_view(type) == VECSTANDARD) return;
  throw InputError(fmt::format(
      "option -dm_vec_type: abut's kernels work on arrays in the processor's memory, so the type must be "
      "{}, and not '{}'",
      VECSTANDARD, type));
}

}  // namespace abut
