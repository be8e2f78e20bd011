// What is in snapshots and checkpoints, and what becomes of damaged ones.
#include <fmt/format.h>
#include <zlib.h>

#include <bit>
#include <random>

#include "../../../src/io/hdf5.hpp"
#include "../../../src/io/slabs.hpp"
#include "../../../src/io/together.hpp"
#include "fixture.hpp"

namespace abut::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Snapshots = InDirectory;
using Checkpoints = InDirectory;

hdf5::Handle open_file(const std::string& path) {
  return hdf5::Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, hdf5::file_access()));
}

void expect_field(hid_t file, const std::string& path, std::size_t field, const FileLayout& layout) {
  EXPECT_THAT(hdf5::dimensions_of(hdf5::open_dataset(file, path)), testing::ElementsAreArray(layout.shape));
  EXPECT_EQ(hdf5::read_reals(file, path), values_of(field, layout.shape, {{{0, 0, 0}, layout.shape}}));
}

TEST_F(Snapshots, HoldAUniformMeshAsOnePatch) {
  setup.adaptive = false;
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  std::int64_t step = 0;
  // The narrowest leaves a rank of three empty.
  for (const FileLayout& layout :
       {uniform_layout(2, 5, 7), uniform_layout(2, 9, 2), uniform_layout(1, 1, 11)}) {
    const std::string path = files.write_snapshot(++step, 0.1, layout, fields_on(layout));
    EXPECT_EQ(path, out / fmt::format("snapshot_000{}.h5", step - 1));
    const hdf5::Handle file = open_file(path);
    EXPECT_EQ(hdf5::read_integer_attribute(file, "format_version"), 1);
    EXPECT_EQ(hdf5::read_integer_attribute(file, "step"), step);
    EXPECT_EQ(hdf5::read_real_attribute(file, "time"), 0.1);
    EXPECT_EQ(hdf5::read_text(file, "/case"), setup.resolved_case);
    EXPECT_THAT(hdf5::read_integers(file, "/patches/level"), ElementsAre(0));
    const bool has_y = layout.dimensions == 2;
    EXPECT_EQ(hdf5::read_reals(file, "/patches/lower"), (has_y ? std::vector{-1.0, 2.0} : std::vector{-1.0}));
    EXPECT_EQ(hdf5::read_reals(file, "/patches/spacing"),
              (has_y ? std::vector{0.5, 0.25} : std::vector{0.5}));
    expect_field(file, "/fields/density", 0, layout);
    expect_field(file, "/fields/pressure", 1, layout);
  }
}

TEST_F(Snapshots, GatherRectanglesOfAnyShape) {
  if (size_of(MPI_COMM_WORLD) != 3) GTEST_SKIP() << "the cuts are for three ranks";
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  std::mt19937 random(3);
  for (int trial = 0; trial < 10; ++trial) {
    const auto up_to = [&](std::int64_t most) { return static_cast<std::int64_t>(1 + random() % most); };
    FileLayout layout = uniform_layout(2, up_to(8), 3 + up_to(8));
    const std::int64_t ny = layout.shape[1];
    const std::int64_t nx = layout.shape[2];
    const std::int64_t y = up_to(ny);
    const std::int64_t x = up_to(nx);
    const std::array<Slab, 3> cuts{
        {{{0, 0, 0}, {1, y, x}}, {{0, 0, x}, {1, ny, nx - x}}, {{0, y, 0}, {1, ny - y, x}}}};
    layout.slabs = {cuts.at(rank_in(MPI_COMM_WORLD))};
    expect_field(open_file(files.write_snapshot(trial, 0, layout, fields_on(layout))), "/fields/pressure", 1,
                 layout);
  }
}

TEST_F(Snapshots, HoldPatchesInOrderWithRanksEmpty) {
  const FileLayout layout = adaptive_layout({1, 0, 2});
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  const hdf5::Handle file = open_file(files.write_snapshot(0, 0, layout, fields_on(layout)));
  EXPECT_THAT(hdf5::read_integers(file, "/patches/level"), ElementsAre(0, 2, 2));
  EXPECT_THAT(hdf5::read_reals(file, "/patches/lower"), ElementsAre(0, 0, 0.1, -0.2, 0.2, -0.4));
  expect_field(file, "/fields/pressure", 1, layout);
}

TEST_F(Snapshots, KeepAwkwardNamesAsText) {
  setup.directory = scratch / "at 12:30 é" / std::string(250, 'x');
  setup.history_columns = {"mass_a,\"b\""};
  const FileLayout layout = adaptive_layout({2});
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  const std::string path = files.write_snapshot(0, 0, layout, fields_on(layout, {"a/../b", "<é> & \"c:d\""}));
  expect_field(open_file(path), "/fields/a%2F..%2Fb", 0, layout);
  expect_field(open_file(path), "/fields/<é> & \"c:d\"", 1, layout);
  auto written = files_in(setup.directory);
  EXPECT_THAT(written["snapshots.xdmf"], HasSubstr(R"(Name="&#60;é&#62; &#38; &#34;c:d&#34;")"));
  EXPECT_EQ(written["history.csv"], "step,time,\"mass_a,\"\"b\"\"\"\n");
}

TEST_F(Snapshots, HoldAFieldThatTakesSeveralWrites) {
  if (size_of(MPI_COMM_WORLD) != 3) GTEST_SKIP() << "it is large, so once is enough";
  setup.writers = 2;
  setup.adaptive = false;
  const FileLayout layout = uniform_layout(2, 1500, 1499);
  RunFiles files(MPI_COMM_WORLD, setup, nullptr);
  expect_field(open_file(files.write_snapshot(0, 0, layout, fields_on(layout, {"a"}))), "/fields/a", 0,
               layout);
}

TEST_F(Checkpoints, GiveBackEverythingBitForBit) {
  const FileLayout layout = adaptive_layout({2, 5});
  const auto odd_nan = std::bit_cast<double>(0x7ff8'0000'0000'1234);
  const RunState state{1.0 / 3, 5'000'000'000, "a: é", {{"", {}}, {"a/b", {-0.0, odd_nan}}, {".", {5e-324}}}};
  const std::string path = RunFiles(MPI_COMM_WORLD, setup, nullptr)
                               .write_checkpoint(state, layout, fields_on(layout, {"z", "a/b"}));

  const Checkpoint checkpoint(MPI_COMM_WORLD, path);
  EXPECT_EQ(checkpoint.state().time, state.time);
  EXPECT_EQ(checkpoint.state().step, state.step);
  EXPECT_EQ(checkpoint.state().resolved_case, state.resolved_case);
  const auto bits_of = [](const RunState& of) {
    std::map<std::string, std::vector<std::uint64_t>> bits;
    for (const auto& [key, values] : of.values) {
      auto& list = bits[key];
      for (const double value : values) list.push_back(std::bit_cast<std::uint64_t>(value));
    }
    return bits;
  };
  EXPECT_EQ(bits_of(checkpoint.state()), bits_of(state));
  EXPECT_EQ(checkpoint.shape(), layout.shape);
  EXPECT_THAT(checkpoint.field_names(), ElementsAre("z", "a/b"));

  const FileLayout other = adaptive_layout({7});
  std::vector<double> values(count_values(other.slabs));
  checkpoint.read("a/b", other.slabs, values);
  EXPECT_EQ(values, values_of(1, other.shape, other.slabs));
  EXPECT_THAT([&] { checkpoint.read("y", other.slabs, values); }, throws<InputError>("has no field y"));

  const std::vector<PatchPlace> places = checkpoint.share_of_places();
  ASSERT_EQ(places.size(), other.places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::int64_t patch = other.places[i].index[0];
    const PatchPlace written = place_of_patch(patch < 2 ? 0 : 1, patch);
    EXPECT_EQ(std::tie(places[i].level, places[i].index, places[i].lower, places[i].spacing),
              std::tie(written.level, written.index, written.lower, written.spacing));
  }
}

TEST_F(Checkpoints, AndSnapshotsAreTheSameBytesOnAnyNumberOfRanks) {
  const auto write = [&](MPI_Comm comm, const fs::path& directory) {
    setup.directory = directory;
    RunFiles files(comm, setup, nullptr);
    std::int64_t step = 0;
    for (const FileLayout& layout : {uniform_layout(2, 150, 170, comm), adaptive_layout({1, 940}, comm)}) {
      files.write_snapshot(++step, 1, layout, fields_on(layout));
      files.write_checkpoint({1, step, "case", {}}, layout, fields_on(layout));
    }
  };
  write(MPI_COMM_WORLD, out);
  alone([&] { write(MPI_COMM_SELF, scratch / "serial"); });
  EXPECT_TRUE(files_in(out) == files_in(scratch / "serial"));
  for (const int writers : {2, 3, 100}) {
    setup.writers = writers;
    write(MPI_COMM_WORLD, scratch / std::to_string(writers));
    EXPECT_TRUE(files_in(setup.directory) == files_in(scratch / "serial")) << writers;
  }
}

TEST_F(Checkpoints, AreRefusedWhenAlteredOrTruncatedAnywhere) {
  run(0, 3);
  const std::string whole = contents_of(checkpoint_at(3).path());
  const fs::path path = scratch / "damaged.h5";
  const auto expect_refusal = [&](const std::string& contents, const std::string& cause) {
    put_file(path, contents);
    EXPECT_THAT([&] { Checkpoint(MPI_COMM_WORLD, path); }, throws<InputError>(cause));
  };
  std::mt19937 random(2);
  std::vector<std::size_t> offsets{511, 512, whole.size() - 1};
  for (std::size_t at = 0; at < 60; ++at) offsets.insert(offsets.end(), {at, random() % whole.size()});
  for (const std::size_t at : offsets) {
    std::string altered = whole;
    altered[at] = static_cast<char>(altered[at] ^ (1 << random() % 8));
    expect_refusal(altered, "damaged");
    expect_refusal(whole.substr(0, at), "truncated");
  }
  expect_refusal(whole + '\0', "too long");
}

TEST_F(Checkpoints, AreToldFromOtherFiles) {
  run(0, 0);
  const auto opening = [](const fs::path& path) { return [path] { Checkpoint(MPI_COMM_WORLD, path); }; };
  EXPECT_THAT(opening(out / "snapshot_0000.h5"), throws<InputError>("snapshot_0000.h5 is a snapshot"));
  EXPECT_THAT(opening(out / "history.csv"), throws<InputError>("history.csv is not a checkpoint"));
  EXPECT_THAT(opening(out), throws<InputError>("is not a file"));
  EXPECT_THAT(opening(out / "absent.h5"), throws<InputError>("absent.h5: No such file"));
}

TEST_F(Checkpoints, OfANewerFormatAreNotPassedOver) {
  run(0, 3);
  // Sealed as docs/output.md describes.
  const std::string lines = "abut checkpoint\nformat 2\nbytes 520\n";
  const std::string covered = lines + "12345678";
  std::string seal = fmt::format("{}crc32 {:08x}\n", lines,
                                 crc32(0, reinterpret_cast<const Bytef*>(covered.data()), covered.size()));
  seal.resize(512);
  put_file(out / "checkpoint_00000009.h5", seal + "12345678");
  std::vector<std::string> notes;
  EXPECT_THAT([&] { latest_checkpoint(MPI_COMM_WORLD, out, notes); }, throws<InputError>("format version 2"));
}

TEST_F(Checkpoints, LatestIsTheNewestWholeOne) {
  std::vector<std::string> notes;
  const auto latest_step = [&] {
    const auto checkpoint = latest_checkpoint(MPI_COMM_WORLD, out, notes);
    return checkpoint ? checkpoint->state().step : -1;
  };
  EXPECT_EQ(latest_step(), -1);
  run(0, 9);
  EXPECT_THAT(names_in(out), testing::Contains(testing::StartsWith("checkpoint")).Times(2));
  EXPECT_EQ(latest_step(), 9);
  EXPECT_THAT(notes, testing::IsEmpty());
  put_file(out / "checkpoint_00000009.h5", "");
  EXPECT_EQ(latest_step(), 6);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("checkpoint_00000009.h5 is damaged")));
  put_file(out / "checkpoint_00000006.h5", "");
  EXPECT_EQ(latest_step(), -1);
  alone([&] { fs::create_symlink(scratch / "away", out / "checkpoint_00000007.h5"); });
  EXPECT_THAT(latest_step, throws<InputError>("checkpoint_00000007.h5: No such file"));
}

}  // namespace
}  // namespace abut::test
