// Fresh and resumed runs in an output directory, and writes that fail.
#include <sys/resource.h>

#include <algorithm>

#include "../../../src/io/together.hpp"
#include "fixture.hpp"

namespace abut::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using FreshRun = InDirectory;
using ResumedRun = InDirectory;
using FailedWrite = InDirectory;

class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes, bool on_this_rank = true) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    if (on_this_rank) setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() { setrlimit(RLIMIT_FSIZE, &before_); }

 private:
  rlimit before_{};
};

TEST_F(FreshRun, ShowsEachRowAndSnapshotAtOnce) {
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  files.append_rows(0, 0.1, std::array{1.0 / 3}, std::array{1e300, -2.0});
  EXPECT_EQ(files_in(out)["history.csv"], "step,time,mass\n0,0.10000000000000001,0.33333333333333331\n");
  EXPECT_EQ(files_in(out)["probes.csv"], "step,time,a,b\n0,0.10000000000000001,1.0000000000000001e+300,-2\n");
  std::string before;
  for (int count = 1; count <= 5; ++count) {
    advance(files, 2 * count, 2 * count);
    const std::string series = files_in(out)["snapshots.xdmf"];
    const std::string closing = "</Grid>\n</Domain>\n</Xdmf>\n";
    EXPECT_EQ(series.find(closing), series.size() - closing.size());
    EXPECT_THAT(series, testing::StartsWith(before));
    EXPECT_THAT(series.substr(before.size()), HasSubstr("<Time Value=\"" + std::to_string(count) + "\"/>"));
    before = series.substr(0, series.size() - closing.size());
  }
}

TEST_F(FreshRun, WritesOneSnapshotOfAStep) {
  run(0, 2);
  const auto once = files_in(out);
  setup.overwrite = true;
  {
    RunFiles files(MPI_COMM_WORLD, setup, nullptr);
    advance(files, 0, 2);
    advance(files, 2, 2);
    files.write_summary("{}");
  }
  EXPECT_TRUE(files_in(out) == once);
}

TEST_F(FreshRun, LeavesAnEarlierRunAlone) {
  run(0, 3);
  const auto before = files_in(out);
  EXPECT_THAT([&] { run(0, 0); }, testing::ThrowsMessage<InputError>(
                                      AllOf(HasSubstr("-output_overwrite"), HasSubstr("-restart latest"))));
  EXPECT_TRUE(files_in(out) == before);
}

TEST_F(FreshRun, OverwritesOnlyItsOwnKindsOfFile) {
  run(0, 3);
  for (const char* name : {"case.yaml", "snapshot_0001.png", "snapshot_best.h5", ".notes.partial-1"}) {
    put_file(out / name, "mine");
  }
  setup.overwrite = true;
  setup.probe_columns.clear();
  run(0, 0);
  EXPECT_THAT(names_in(out),
              ElementsAre(".notes.partial-1", "case.yaml", "history.csv", "snapshot_0000.h5",
                          "snapshot_0001.png", "snapshot_best.h5", "snapshots.xdmf", "summary.json"));
}

TEST_F(FreshRun, StartsOverWithoutLoss) {
  run(0, 2);
  const auto attempt = files_in(out);
  setup.starting_over = true;
  EXPECT_THAT(RunFiles(MPI_COMM_WORLD, setup, nullptr).notes(), ElementsAre(HasSubstr("superseded_0001")));
  EXPECT_THAT(names_in(out), ElementsAre("history.csv", "probes.csv"));
  run(0, 2);
  EXPECT_TRUE(files_in(out / "superseded_0001") == attempt);
  EXPECT_TRUE(files_in(out) == attempt);
}

TEST_F(FreshRun, RefusesADirectoryThatItCannotUse) {
  put_file(out, "a file");
  EXPECT_THAT([&] { run(0, 0); }, throws<InputError>("cannot create the output directory " + out.string()));
}

TEST_F(FreshRun, RefusesTheDirectoryOfALiveRun) {
  if (size_of(MPI_COMM_WORLD) != 2) GTEST_SKIP() << "it waits for the lock, so once is enough";
  RunFiles live(MPI_COMM_WORLD, setup, nullptr);
  advance(live, 0, 0);
  const auto before = files_in(out);
  setup.overwrite = true;
  EXPECT_THAT([&] { run(0, 0); }, throws<InputError>("another run is writing to"));
  EXPECT_TRUE(files_in(out) == before);
}

TEST_F(ResumedRun, EndsWithTheFilesOfAnUninterruptedOne) {
  run(0, 8);
  const auto uninterrupted = files_in(out);
  // As a kill might leave it.
  put_file(out / "history.csv", uninterrupted.at("history.csv") + "9,4.");
  put_file(out / "probes.csv", "step,time,a,b\n0,0,20,30\n1,0.5,20.5,30.5\n2,1,21,31\n3,1.5,21.5,31.5\n4");
  put_file(out / ".snapshot_0005.h5.partial-0123abcd", "torn");
  const Checkpoint older = checkpoint_at(3);
  {
    const RunFiles files(MPI_COMM_WORLD, setup, &older);
    EXPECT_TRUE(files.has_row(3));
    EXPECT_FALSE(files.has_row(4));
    EXPECT_THAT(files.notes(), ElementsAre(HasSubstr("superseded_0001")));
  }
  EXPECT_THAT(names_in(out), ElementsAre("checkpoint_00000003.h5", "history.csv", "probes.csv",
                                         "snapshot_0000.h5", "snapshot_0001.h5", "snapshots.xdmf"));
  EXPECT_THAT(files_in(out)["snapshots.xdmf"],
              AllOf(HasSubstr("snapshot_0001"), Not(HasSubstr("snapshot_0002"))));
  run(4, 8, &older);
  EXPECT_TRUE(files_in(out) == uninterrupted);

  auto kept = files_in(out / "superseded_0001");
  for (const char* name :
       {"checkpoint_00000006.h5", "snapshot_0002.h5", "snapshot_0004.h5", "summary.json"}) {
    EXPECT_TRUE(kept[name] == uninterrupted.at(name)) << name;
  }
  EXPECT_EQ(kept["history.csv"], "step,time,mass\n4,2,12\n5,2.5,12.5\n6,3,13\n7,3.5,13.5\n8,4,14\n9,4.");
}

TEST_F(ResumedRun, SetsNothingAsideAfterACleanStop) {
  run(0, 6);
  const Checkpoint last = checkpoint_at(6);
  EXPECT_THAT(RunFiles(MPI_COMM_WORLD, setup, &last).notes(), testing::IsEmpty());
  EXPECT_FALSE(fs::exists(out / "superseded_0001"));
  EXPECT_FALSE(fs::exists(out / "summary.json"));
}

TEST_F(ResumedRun, GoesOnNumberingInAnEmptyDirectory) {
  run(0, 3);
  const auto original = files_in(out);
  const Checkpoint checkpoint = checkpoint_at(3);
  setup.directory = scratch / "branch";
  {
    RunFiles files(MPI_COMM_WORLD, setup, &checkpoint);
    EXPECT_FALSE(files.has_row(3));
    advance(files, 3, 4);
  }
  auto branch = files_in(setup.directory);
  EXPECT_EQ(branch["history.csv"], "step,time,mass\n3,1.5,11.5\n4,2,12\n");
  EXPECT_THAT(branch["snapshots.xdmf"], AllOf(HasSubstr("snapshot_0002"), Not(HasSubstr("snapshot_0001"))));
  EXPECT_TRUE(branch.contains("snapshot_0002.h5"));
  EXPECT_TRUE(files_in(out) == original);
}

TEST_F(ResumedRun, KnowsItsDirectoryFromACheckpointKeptElsewhere) {
  run(0, 4);
  const auto uninterrupted = files_in(out);
  put_file(scratch / "kept.h5", uninterrupted.at("checkpoint_00000003.h5"));
  const Checkpoint kept(MPI_COMM_WORLD, scratch / "kept.h5");
  run(4, 4, &kept);
  EXPECT_TRUE(files_in(out) == uninterrupted);

  put_file(out / "history.csv", "step,time,mass\n3,1.5,99\n");
  const auto other_run = files_in(out);
  EXPECT_THAT([&] { run(4, 4, &kept); }, throws<InputError>("holds the output of another run"));
  EXPECT_TRUE(files_in(out) == other_run);
  setup.overwrite = true;
  run(4, 4, &kept);
  EXPECT_FALSE(fs::exists(out / "snapshot_0000.h5"));
}

TEST_F(ResumedRun, CarriesOverTheProbesThatRemain) {
  setup.probe_columns = {"a", "b,\n\"c\""};
  run(2, 4);
  const std::string original = files_in(out)["probes.csv"];
  const Checkpoint checkpoint = checkpoint_at(3);
  setup.probe_columns = {setup.probe_columns[1], "new"};
  for (int attempt = 0; attempt < 2; ++attempt) {
    run(4, 4, &checkpoint);
    EXPECT_EQ(files_in(out)["probes.csv"],
              "step,time,\"b,\n\"\"c\"\"\",new\n2,1,31,nan\n3,1.5,31.5,nan\n4,2,22,32\n");
  }
  EXPECT_EQ(files_in(out / "superseded_0001")["probes.csv"], original);

  setup.probe_columns.clear();
  run(4, 4, &checkpoint);
  EXPECT_FALSE(fs::exists(out / "probes.csv"));
  EXPECT_TRUE(fs::exists(out / "superseded_0003" / "probes.csv"));
}

TEST_F(ResumedRun, SaysWhenRowsHaveBeenLost) {
  run(0, 3);
  const Checkpoint checkpoint = checkpoint_at(3);
  for (const char* remains : {"", "step,time,mass", "step,time,mass\n0,0,10\n1,0."}) {
    put_file(out / "history.csv", remains);
    RunFiles files(MPI_COMM_WORLD, setup, &checkpoint);
    EXPECT_THAT(files.notes(), testing::Contains(HasSubstr("history.csv has lost its rows")));
    advance(files, 3, 3);
    EXPECT_THAT(files_in(out)["history.csv"],
                AllOf(testing::StartsWith("step,time,mass\n"), testing::EndsWith("\n3,1.5,11.5\n")));
  }
}

// With the limit on the last rank alone, the space is reserved and the failure comes with the values.
TEST_F(FailedWrite, IsThrownOnEveryRankAndHarmsNothing) {
  setup.writers = size_of(MPI_COMM_WORLD);
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  advance(files, 0, 3);
  const auto before = files_in(out);
  const FileLayout large = adaptive_layout({3000});
  for (const int limited_rank : {0, size_of(MPI_COMM_WORLD) - 1}) {
    const FileSizeLimit limit(400'000, rank_in(MPI_COMM_WORLD) == limited_rank);
    EXPECT_THAT([&] { files.write_snapshot(4, 2, large, fields_on(large)); },
                throws<RunError>("cannot write " + (out / "snapshot_0002.h5").string()));
    EXPECT_THAT(
        [&] {
          files.write_checkpoint({2, 4, "", {}}, large, fields_on(large));
        },
        throws<RunError>("cannot write " + (out / "checkpoint_00000004.h5").string()));
  }
  EXPECT_TRUE(files_in(out) == before);
  EXPECT_EQ(files.write_snapshot(4, 2, large, fields_on(large)), out / "snapshot_0002.h5");
}

// As on a file system that cannot reserve space.
TEST_F(FailedWrite, HalfWayThroughAFileIsThrownOnEveryRank) {
  setup.writers = size_of(MPI_COMM_WORLD);
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  advance(files, 0, 3);
  const auto before = files_in(out);
  for (const FileLayout& layout : {uniform_layout(2, 130, 140), adaptive_layout({1500})}) {
    for (int full_rank = 0; full_rank < size_of(MPI_COMM_WORLD); ++full_rank) {
      std::optional<FileSizeLimit> limit;
      const FieldSet fields{{"first", "second"}, [&](std::size_t field, std::span<double> values) {
                              std::ranges::fill(values, 1);
                              if (field == 1) limit.emplace(1024, rank_in(MPI_COMM_WORLD) == full_rank);
                            }};
      EXPECT_THAT(
          [&] {
            files.write_checkpoint({2, 4, "", {}}, layout, fields);
          },
          throws<RunError>("checkpoint_00000004.h5: File too large"));
    }
  }
  EXPECT_TRUE(files_in(out) == before);
}

TEST_F(FailedWrite, OfARowLeavesWholeRowsAndASummary) {
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  const FileSizeLimit limit(28);
  advance(files, 1, 1);
  EXPECT_EQ(files.rows_failed(), rank_in(MPI_COMM_WORLD) == 0);
  EXPECT_THAT([&] { files.flush(); }, throws<RunError>("probes.csv: File too large"));
  files.write_summary("{}");
  EXPECT_EQ(files_in(out)["probes.csv"], "step,time,a,b\n");
  EXPECT_EQ(files_in(out)["summary.json"], "{}\n");
}

TEST_F(FailedWrite, InOneRanksFieldReachesAll) {
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  const FieldSet fields{{"density"}, [](std::size_t, std::span<double>) {
                          if (rank_in(MPI_COMM_WORLD) == size_of(MPI_COMM_WORLD) - 1)
                            throw RunError("no state");
                        }};
  EXPECT_THAT([&] { files.write_snapshot(0, 0, adaptive_layout({3}), fields); },
              throws<RunError>("no state"));
  EXPECT_THAT(names_in(out), ElementsAre(".abut.lock", "history.csv", "probes.csv"));
}

TEST_F(FailedWrite, SaysSoWhenTheDirectoryHasGone) {
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  alone([&] { fs::remove_all(out); });
  EXPECT_THAT([&] { advance(files, 0, 0); }, throws<RunError>("snapshot_0000.h5: No such file or directory"));
}

}  // namespace
}  // namespace abut::test
