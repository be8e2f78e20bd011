// The local vectors of a DMDA that hold a block's fields.
#pragma once

#include <petscdmda.h>

#include <vector>

#include "abut/mesh/pages.hpp"
#include "abut/mesh/petsc.hpp"

namespace abut {

// PETSc would give each vector an allocation of its own. The kernels need the fields a fixed distance apart,
// and huge pages, so the vectors are made around abut's arrays.
class FieldVectors {
 public:
  FieldVectors() = default;
  FieldVectors(DM array, int fields);

  [[nodiscard]] Vec operator[](int field) const { return vectors_.at(field).get(); }
  // The first vector's array, which the others follow.
  [[nodiscard]] double* values() const;

 private:
  Pages pages_;
  std::vector<PetscHandle<Vec, VecDestroy>> vectors_;
};

// Throws InputError unless the DMDA's vectors are those that the kernels can work on.
void require_standard_vectors(DM array);

}  // namespace abut
