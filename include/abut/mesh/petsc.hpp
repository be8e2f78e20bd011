// Ownership of PETSc's objects, and its error codes as exceptions.
#pragma once

#include <petscsys.h>

#include <stdexcept>
#include <string>
#include <utility>

#include "abut/physics/errors.hpp"

namespace abut {

// PETSc has already printed the cause. The error may be one rank's alone, so it ends the whole job.
inline void check(PetscErrorCode code, const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
  if (code != 0) {
    throw std::runtime_error("PETSc failed with code " + std::to_string(code) + " at " + file + ":" +
                             std::to_string(line));
  }
}

// A copy of a communicator, so that abut's messages cannot meet its caller's.
class PrivateComm {
 public:
  explicit PrivateComm(MPI_Comm comm) {
    MPI_Comm_dup(comm, &comm_);
    // PETSc's default way of finding who sends to a rank costs in proportion to the number of ranks.
    PetscBool chosen = PETSC_FALSE;
    check(PetscOptionsHasName(nullptr, nullptr, "-build_twosided", &chosen));
    if (chosen == PETSC_FALSE) check(PetscCommBuildTwoSidedSetType(comm_, PETSC_BUILDTWOSIDED_IBARRIER));
  }
  PrivateComm(const PrivateComm&) = delete;
  PrivateComm& operator=(const PrivateComm&) = delete;
  ~PrivateComm() {
    if (!SharedError::unwinds_alone()) MPI_Comm_free(&comm_);
  }

  [[nodiscard]] MPI_Comm get() const { return comm_; }

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;
};

template <class Object, PetscErrorCode (*Destroy)(Object*)>
class PetscHandle {
 public:
  PetscHandle() = default;
  PetscHandle(PetscHandle&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  PetscHandle& operator=(PetscHandle&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  // Destroying is collective for some objects, such as a viewer or a star forest of MPI windows.
  ~PetscHandle() {
    if (!SharedError::unwinds_alone()) static_cast<void>(Destroy(&object_));
  }

  [[nodiscard]] Object get() const { return object_; }
  // For the call that creates the object.
  Object* out() { return &object_; }

 private:
  Object object_ = nullptr;
};

}  // namespace abut
