#include "run/engine/folder.hpp"

#include <gmock/gmock.h>

#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::engine {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Optional;

Manifest owning(std::vector<std::string> files) {
  return begin_manifest(Manifest::Kind::run, "x", std::move(files));
}
std::string text_of(const fs::path& path) { return read_file(path, 1 << 20); }

void store_run(const fs::path& path, const std::string& evidence) {
  Folder folder(path, owning({"report.json", "uart.bin"}));
  write_file(folder / "report.json", "pass");
  write_file(folder / "uart.bin", evidence);
  folder.finish({"uart.bin"});
}

TEST(Folder, ClearsAnEarlierRunAndNothingElse) {
  const ScratchFolder out;
  store_run(out.path(), "abc");
  write_file(out / "notes.txt", "mine");
  write_file(out / ".laxity-draft-1-1", "left by a killed run");
  const Folder again(out.path(), owning({"jobs.csv"}));
  EXPECT_FALSE(fs::exists(out / "report.json"));
  EXPECT_FALSE(fs::exists(out / "uart.bin"));
  EXPECT_FALSE(fs::exists(out / ".laxity-draft-1-1"));
  EXPECT_EQ(text_of(out / "notes.txt"), "mine");
  EXPECT_FALSE(read_manifest(out.path())->finished);
}

TEST(Folder, RefusesToOverwriteSomebodyElsesFile) {
  for (const char* name : {"report.json", "manifest.json"}) {
    const ScratchFolder out;
    write_file(out / name, R"({"files": ["report.json"]})");
    EXPECT_THROW(store_run(out.path(), ""), InputError);
    EXPECT_EQ(text_of(out / name), R"({"files": ["report.json"]})");
    EXPECT_EQ(std::distance(fs::directory_iterator(out.path()), {}), 1);
  }
}

TEST(Folder, AFileAddedToAnEarlierRunIsNotThatRuns) {
  const ScratchFolder out;
  store_run(out.path(), "abc");
  write_file(out / "firmware.elf", "mine");
  EXPECT_THROW(Folder(out.path(), owning({"report.json", "firmware.elf"})), InputError);
  EXPECT_EQ(text_of(out / "report.json"), "pass");
  Folder folder(out.path(), owning({}));
  EXPECT_THROW(folder.add_file("firmware.elf"), InputError);
  EXPECT_EQ(text_of(out / "firmware.elf"), "mine");
}

TEST(Folder, RefusesAFileAndAFolderInUse) {
  const ScratchFolder out;
  write_file(out / "file", "mine");
  EXPECT_THROW(Folder(out / "file", owning({})), InputError);
  EXPECT_THROW(Folder(out / "file" / "below", owning({})), InputError);
  const Folder first(out / "run", owning({}));
  EXPECT_THROW(Folder(out / "run", owning({})), InputError);
}

TEST(Folder, AManifestCannotReachOutsideItsFolder) {
  const ScratchFolder top;
  write_file(top / "precious", "mine");
  fs::create_directory(top / "run");
  write_manifest(top / "run", owning({"../precious"}));
  EXPECT_THROW(Folder(top / "run", owning({})), InputError);
  EXPECT_EQ(text_of(top / "precious"), "mine");
}

TEST(Folder, NamesAreSafeAndDistinct) {
  EXPECT_THAT(
      folder_names({"a b", "a b", "../up", "..", "", "x\n/y", "junit.xml", "-rf", "=1+<script>"}),
      ElementsAre("a b", "a b-2", "_.._up", "_..", "_", "x__y", "junit.xml-2", "_-rf", "=1+<script>"));
  // Cut between characters, not inside one.
  EXPECT_EQ(folder_names({std::string(199, 'a') + "µs"}).front(), std::string(199, 'a'));
}

TEST(Manifest, TellsCutChangedAndMissingEvidenceApart) {
  const ScratchFolder out;
  store_run(out.path(), "abc");
  const Manifest::Piece piece = *read_manifest(out.path())->piece("uart.bin");
  EXPECT_EQ(piece.sha256, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");  // FIPS 180-2
  EXPECT_EQ(find_damage(out.path(), piece), std::nullopt);
  write_file(out / "uart.bin", "ab");
  EXPECT_THAT(find_damage(out.path(), piece), Optional(HasSubstr("uart.bin was cut")));
  write_file(out / "uart.bin", "abd");
  EXPECT_THAT(find_damage(out.path(), piece), Optional(HasSubstr("uart.bin was changed")));
  fs::remove(out / "uart.bin");
  EXPECT_THAT(find_damage(out.path(), piece), Optional(HasSubstr("uart.bin is missing")));
}

TEST(Manifest, NoChangedByteGoesUnnoticed) {
  const ScratchFolder out;
  store_run(out.path(), "abc");
  const std::string original = text_of(out / "manifest.json");
  ASSERT_TRUE(read_manifest(out.path())->intact);
  for (std::size_t at = 0; at < original.size(); ++at) {
    std::string changed = original;
    changed[at] ^= 1;
    write_file(out / "manifest.json", changed);
    const std::optional<Manifest> read = read_manifest(out.path());
    EXPECT_TRUE(!read || !read->intact) << changed;
  }
  write_file(out / "manifest.json", std::string(1 << 20, '['));
  EXPECT_FALSE(read_manifest(out.path()));
}

TEST(Manifest, KeepsTextThatIsNotUtf8) {
  const ScratchFolder out;
  write_manifest(out.path(), {.failure = "the probe said \xff\xfe"});
  EXPECT_TRUE(read_manifest(out.path())->intact);
}

}  // namespace
}  // namespace laxity::engine
