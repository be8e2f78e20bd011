#include "output_directory.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <thread>
#include <utility>

#include "abut/physics/errors.hpp"

namespace abut {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr const char* lock_name = ".abut.lock";
constexpr auto patience = 3s;  // the ranks of a killed mpirun outlive it by a second or two

}  // namespace

OutputDirectory::OutputDirectory(fs::path path) : path_(std::move(path)) {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error) {
    throw InputError(
        fmt::format("cannot create the output directory {}: {}", path_.string(), error.message()));
  }
  if (::access(path_.c_str(), R_OK | W_OK | X_OK) != 0)
    throw_file_error("write to the output directory", path_);

  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (!try_to_lock()) {
    if (std::chrono::steady_clock::now() > deadline) {
      throw InputError(fmt::format(
          "another run is writing to {} now; stop it, or choose another -output_directory", path_.string()));
    }
    std::this_thread::sleep_for(50ms);
  }
}

OutputDirectory::~OutputDirectory() {
  ::unlink((path_ / lock_name).c_str());
}

// The kernel drops the lock when its process dies, so none goes stale. Where the file system has no locks,
// the run goes on without.
bool OutputDirectory::try_to_lock() {
  const int descriptor = lock_.emplace(path_ / lock_name, O_RDWR | O_CREAT).descriptor();
  if (::flock(descriptor, LOCK_EX | LOCK_NB) != 0) return errno != EWOULDBLOCK;
  // A run that was just ending may have removed the file.
  struct stat status {};
  if (::fstat(descriptor, &status) == 0) return status.st_nlink > 0;
  if (errno != ESTALE) throw_file_error("read", path_ / lock_name);
  return false;
}

fs::path OutputDirectory::place_aside(const fs::path& name) {
  for (int number = 1; superseded_.empty(); ++number) {
    const fs::path folder = path_ / fmt::format("superseded_{:04}", number);
    if (::mkdir(folder.c_str(), 0777) == 0) {
      superseded_ = folder;
    } else if (errno != EEXIST) {
      throw_file_error("create", folder);
    }
  }
  return superseded_ / name;
}

void OutputDirectory::set_aside(const fs::path& file) {
  move_file(file, place_aside(file.filename()));
}

}  // namespace abut
