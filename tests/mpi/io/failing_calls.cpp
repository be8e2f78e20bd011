#include "failing_calls.hpp"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <tuple>
#include <type_traits>

namespace abut::test {
namespace {

// Plain data, since calls come before any constructor has run and after the last destructor.
using PathText = std::array<char, 4096>;
struct {
  PathText folder;
  PathText first_failure;
  int calls;
  int failing_call;
  bool lasting;
  bool announces;
  std::FILE* log;
} plan;

bool is_watched(const char* path) {
  return plan.folder[0] != 0 && std::strncmp(path, plan.folder.data(), std::strlen(plan.folder.data())) == 0;
}

PathText path_of(int descriptor) {
  PathText path{};
  std::array<char, 32> link{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
  const int earlier = errno;
  if (readlink(link.data(), path.data(), path.size() - 1) < 0) errno = earlier;
  return path;
}

bool must_fail(const char* call, const char* path) {
  if (plan.failing_call == 0 || !is_watched(path)) return false;
  if (++plan.calls == plan.failing_call) {
    std::snprintf(plan.first_failure.data(), plan.first_failure.size(), "%s %.4000s", call, path);
    if (plan.announces) std::fprintf(stderr, "made to fail: %s\n", plan.first_failure.data());
  }
  return plan.calls == plan.failing_call || (plan.lasting && plan.calls > plan.failing_call);
}

bool must_fail(const char* call, int descriptor) {
  return plan.failing_call != 0 && must_fail(call, path_of(descriptor).data());
}

void log_transfer(const char* call, int descriptor, size_t size, off_t at) {
  if (plan.log == nullptr) return;
  const PathText path = path_of(descriptor);
  if (!is_watched(path.data())) return;
  std::fprintf(plan.log, "%s %d %ld %zu %s\n", call, getpid(), at, size, path.data());
  std::fflush(plan.log);
}

// The C library's own function, unless this call is to fail.
template <class Result, class File, class... Arguments>
Result intercept(const char* call, File file, Arguments... arguments) {
  if constexpr (std::is_same_v<std::tuple<Arguments...>, std::tuple<int, void*, size_t, off_t>>)
    log_transfer(call, file, std::get<2>(std::tie(arguments...)), std::get<3>(std::tie(arguments...)));
  if (!must_fail(call, file))
    return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, call))(arguments...);
  errno = EIO;
  if constexpr (std::is_pointer_v<Result>) {
    return nullptr;
  } else {
    return -1;
  }
}

[[gnu::constructor]] void read_plan_from_environment() {
  const auto number = [](const char* name) {
    const char* text = std::getenv(name);
    return text == nullptr ? 0 : static_cast<int>(std::strtol(text, nullptr, 10));
  };
  const char* folder = std::getenv("FAIL_UNDER");
  if (folder == nullptr) return;
  const bool this_rank = number("FAIL_RANK") == number("OMPI_COMM_WORLD_RANK") + number("PMI_RANK");
  fail_call(folder, this_rank ? number("FAIL_CALL") : 0, number("FAIL_LASTING") != 0);
  plan.announces = true;
  if (const char* log = std::getenv("TRANSFER_LOG")) plan.log = std::fopen(log, "a");
}

}  // namespace

void fail_call(const std::string& folder, int number, bool lasting) {
  plan = {{}, {}, 0, number, lasting, false, nullptr};
  folder.copy(plan.folder.data(), plan.folder.size() - 1);
}

std::string failed_call() {
  return plan.first_failure.data();
}

// Each takes the library's name only as a symbol, so that it cannot clash with a header's declaration.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define STAND_IN(Result, call, parameters, ...)    \
  Result failing_##call parameters __asm__(#call); \
  Result failing_##call parameters {               \
    return intercept<Result>(#call, __VA_ARGS__);  \
  }
#define STAND_IN_64(Result, call, ...) \
  STAND_IN(Result, call, __VA_ARGS__)  \
  STAND_IN(Result, call##64, __VA_ARGS__)
// NOLINTEND(bugprone-macro-parentheses)

// On x86-64 and aarch64 Linux, open's optional mode is passed as any other argument is.
STAND_IN_64(int, open, (const char* path, int flags, mode_t mode), path, path, flags, mode)
STAND_IN_64(int, openat, (int at, const char* path, int flags, mode_t mode), path, at, path, flags, mode)
STAND_IN_64(void*, fopen, (const char* path, const char* mode), path, path, mode)
STAND_IN_64(void*, readdir, (DIR * folder), dirfd(folder), folder)
STAND_IN_64(int, stat, (const char* path, void* status), path, path, status)
STAND_IN_64(int, lstat, (const char* path, void* status), path, path, status)
STAND_IN_64(int, fstat, (int file, void* status), file, file, status)
STAND_IN(ssize_t, read, (int file, void* to, size_t size), file, file, to, size)
STAND_IN_64(ssize_t, pread, (int file, void* to, size_t size, off_t at), file, file, to, size, at)
STAND_IN_64(ssize_t, pwrite, (int file, void* from, size_t size, off_t at), file, file, from, size, at)
STAND_IN_64(int, ftruncate, (int file, off_t size), file, file, size)
STAND_IN_64(int, fallocate, (int file, int mode, off_t at, off_t size), file, file, mode, at, size)
STAND_IN(int, rename, (const char* from, const char* to), from, from, to)
STAND_IN(int, link, (const char* from, const char* to), from, from, to)
STAND_IN(int, unlink, (const char* path), path, path)
STAND_IN(int, mkdir, (const char* path, mode_t mode), path, path, mode)

int failing_fsync(int file) __asm__("fsync");
int failing_fsync(int file) {
  if (!is_watched(path_of(file).data())) return intercept<int>("fsync", file, file);
  if (!must_fail("fsync", file)) return 0;
  errno = EIO;
  return -1;
}

}  // namespace abut::test
