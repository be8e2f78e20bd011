// The ways in which a command ends early. In parallel code, every rank throws the same error together.
#pragma once

#include <exception>
#include <stdexcept>
#include <string>

namespace abut {

inline constexpr const char* out_of_memory = "out of memory; use fewer cells or levels, or more nodes";

class SharedError : public std::runtime_error {
 public:
  explicit SharedError(const std::string& message) : std::runtime_error(message) { ++alive; }
  SharedError(const SharedError& other) noexcept : std::runtime_error(other) { ++alive; }
  SharedError& operator=(const SharedError&) = default;
  ~SharedError() override { --alive; }

  // True while an exception of another type unwinds the stack. That may be on this rank alone, so no
  // destructor may then wait for the others.
  static bool unwinds_alone() { return std::uncaught_exceptions() > 0 && alive == 0; }

 private:
  static inline thread_local int alive = 0;
};

// A bad case, option or file: exit status 2.
class InputError : public SharedError {
 public:
  using SharedError::SharedError;
};

// The run could not go on: exit status 1.
class RunError : public SharedError {
 public:
  using SharedError::SharedError;
};

// A signal came before there was anything to save.
class Interrupted : public SharedError {
 public:
  using SharedError::SharedError;
};

}  // namespace abut
