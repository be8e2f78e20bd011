// Each call on the output directory fails in turn, through a restart, a snapshot and a checkpoint.
#include <cstdlib>

#include "../../../src/io/slabs.hpp"
#include "../../../src/io/together.hpp"
#include "failing_calls.hpp"
#include "fixture.hpp"

namespace abut::test {
namespace {

class FailingCall : public InDirectory {
 protected:
  // As `-restart latest -output_overwrite`, which removes everything if it finds no checkpoint.
  void resume() {
    std::vector<std::string> notes;
    const std::optional<Checkpoint> checkpoint = latest_checkpoint(MPI_COMM_WORLD, out, notes);
    EXPECT_THAT(notes, testing::IsEmpty());
    ASSERT_TRUE(checkpoint);
    const std::int64_t step = checkpoint.value().state().step;
    const FileLayout layout = adaptive_layout({1, static_cast<int>(step) + 1});
    std::vector<double> values(count_values(layout.slabs));
    checkpoint.value().read("pressure", layout.slabs, values);
    EXPECT_EQ(values, values_of(1, layout.shape, layout.slabs));
    setup.overwrite = true;
    run(step + 1, 9, &checkpoint.value());
  }

  // Returns that rank's calls, in their order. Several ranks are slow, so their rank 0 takes a sample unless
  // ABUT_EXHAUSTIVE is set.
  std::vector<std::string> fail_each_call(int rank, bool lasting) {
    fail_call(scratch, 0, false);
    setup.writers = 2;
    setup.resolved_case.resize(70'000, '#');  // so that the second writer has a block of each snapshot
    run(0, 8);
    // With a new column, the restart must copy one table as well as cut the other.
    setup.probe_columns = {"b", "new"};
    const fs::path killed = scratch / "killed";
    alone([&] { fs::copy(out, killed); });
    resume();
    const auto unbroken = results();
    const bool takes_all =
        size_of(MPI_COMM_WORLD) == 1 || rank > 0 || std::getenv("ABUT_EXHAUSTIVE") != nullptr;
    const int stride = takes_all ? 1 : 11;

    std::vector<std::string> calls;
    for (int number = 1; !any_rank_failed(); number += stride) {
      alone([&] {
        fs::remove_all(out);
        fs::copy(killed, out);
      });
      std::string error;
      fail_call(scratch, rank_in(MPI_COMM_WORLD) == rank ? number : 0, lasting);
      try {
        resume();
      } catch (const std::runtime_error& thrown) {
        error = thrown.what();
      }
      std::string call = failed_call();
      fail_call(scratch, 0, false);
      broadcast(MPI_COMM_WORLD, call, rank);
      if (call.empty()) break;
      calls.push_back(call);
      expect_alike_and_explained(error, call);
      resume();
      EXPECT_TRUE(results() == unbroken) << call;
    }
    return calls;
  }

 private:
  // A failure just after a checkpoint leaves the third newest in place until the next.
  [[nodiscard]] std::map<std::string, std::string> results() const {
    auto files = files_in(out);
    files.erase("checkpoint_00000003.h5");
    return files;
  }

  static bool any_rank_failed() {
    int failed = HasFailure() ? 1 : 0;
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return failed != 0;
  }

  void expect_alike_and_explained(const std::string& error, const std::string& call) const {
    std::string on_rank_0 = error;
    broadcast(MPI_COMM_WORLD, on_rank_0);
    EXPECT_EQ(error, on_rank_0) << call;
    // Only tidying up, and a second look at what is there, may fail in silence.
    if (error.empty()) {
      EXPECT_THAT(call, testing::ContainsRegex("^(unlink|link|l?stat|fstat|open .*checkpoint_0+6.h5$)"));
    } else {
      EXPECT_THAT(error, testing::AllOf(testing::ContainsRegex("Input/output error|HDF5: "),
                                        testing::HasSubstr(out.string())))
          << call;
    }
  }
};

// The names of the calls on a checkpoint that is being written.
std::string calls_on_new_checkpoint(const std::vector<std::string>& calls) {
  std::string names;
  for (const std::string& call : calls) {
    if (call.find("/.checkpoint_") != std::string::npos) names += call.substr(0, call.find(' ') + 1);
  }
  return names;
}

TEST_F(FailingCall, OnTheLastRankLosesNothing) {
  if (size_of(MPI_COMM_WORLD) > 2) GTEST_SKIP() << "two ranks have all the roles";
  const std::vector<std::string> calls = fail_each_call(size_of(MPI_COMM_WORLD) - 1, false);
  EXPECT_THAT(calls, testing::Contains(testing::StartsWith("pwrite")));
  if (size_of(MPI_COMM_WORLD) > 1) return;
  for (const char* name : {"open", "read", "pread", "fsync", "rename"})
    EXPECT_THAT(calls, testing::Contains(testing::StartsWith(name)));
  // Only a file that is opened anew is read from the server, on NFS.
  const std::string names = calls_on_new_checkpoint(calls);
  EXPECT_THAT(names.substr(0, names.find("pread")), testing::EndsWith("pwrite fsync open "));
}

TEST_F(FailingCall, AndEveryLaterOneLoseNothing) {
  if (size_of(MPI_COMM_WORLD) != 2) GTEST_SKIP() << "it is long, so once is enough";
  EXPECT_THAT(fail_each_call(0, true), testing::Contains(testing::StartsWith("pwrite")));
}

}  // namespace
}  // namespace abut::test
