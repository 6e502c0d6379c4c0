#include <gtest/gtest.h>

#include "daemon.pb.h"
#include "farm/rpc/access.hpp"
#include "farm/rpc/framing.hpp"
#include "farm/rpc/ids.hpp"
#include "farm/rpc/limits.hpp"
#include "farm/rpc/parcels.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"

namespace laxity::rpc {
namespace {

using namespace std::string_literals;

TEST(Framing, TheLengthComesFirstAndIsBigEndian) {
  EXPECT_EQ(frame(std::string(258, 'x')).substr(0, 5), "\0\0\1\2x"s);
}

TEST(Framing, FramesSurviveAnyCuts) {
  const std::string stream = frame("one") + frame("") + frame("three");
  for (std::size_t step = 1; step <= stream.size(); ++step) {
    FrameDecoder decoder;
    std::vector<std::string> frames;
    for (std::size_t at = 0; at < stream.size(); at += step) {
      decoder.feed(stream.substr(at, step));
      while (const auto next = decoder.next(5)) frames.push_back(*next);
    }
    EXPECT_EQ(frames, (std::vector<std::string>{"one", "", "three"}));
    EXPECT_FALSE(decoder.inside_frame());
  }
}

TEST(Framing, AnOversizedFrameIsRefusedOnItsHeaderAlone) {
  FrameDecoder decoder;
  decoder.feed("\0\0\0\6"s);
  EXPECT_EQ(decoder.next(6), std::nullopt);
  EXPECT_TRUE(decoder.inside_frame());
  EXPECT_THROW(decoder.next(5), InputError);
}

TEST(Address, OnlyWhatIsSpeltAsLoopbackIsLoopback) {
  for (const char* text : {"127.0.0.1:1", "127.9.9.9:65535", "localhost:0", "[::1]:7"}) {
    EXPECT_TRUE(parse_address(text).is_loopback()) << text;
    EXPECT_EQ(parse_address(text).to_string(), text);
  }
  for (const char* text :
       {"0.0.0.0:1", "[::]:1", "192.0.2.1:1", "127.0.0.1.example:1", "0:1", "128.0.0.1:1"}) {
    EXPECT_FALSE(parse_address(text).is_loopback()) << text;
  }
  for (const char* text : {"", "host", ":1", "host:", "host:65536", "host:-1", "host:1x", "::1", "a://b:1"}) {
    EXPECT_THROW(parse_address(text), InputError) << text;
  }
}

TEST(Token, AFileMayHaveAByteOrderMarkAndAWindowsLineEnd) {
  const ScratchFolder folder;
  write_file(folder / "token", "\xef\xbb\xbfsecret\r\n");
  EXPECT_EQ(find_token((folder / "token").string()), "secret");
  write_file(folder / "token", " \n");
  EXPECT_THROW(read_secret(folder / "token"), InputError);
  EXPECT_TRUE(is_same_token("secret", "secret"));
  EXPECT_FALSE(is_same_token("secret", "secre"));
}

TEST(Ids, OnlyHexOfTheRightLengthPasses) {
  EXPECT_TRUE(is_id(random_id()));
  EXPECT_TRUE(is_batch(random_batch()));
  EXPECT_FALSE(is_id("../../0123456789"));
  EXPECT_FALSE(is_batch("1234567890123"));
  EXPECT_EQ(to_iso(from_wire(1'000'000'000'999)), "2001-09-09T01:46:40Z");
}

TEST(Parcels, AFolderArrivesAsItWas) {
  const ScratchFolder from;
  const ScratchFolder to;
  std::string large;
  for (int i = 0; large.size() < 700'000; ++i) large += std::to_string(i);
  std::filesystem::create_directory(from / "sub");
  write_file(from / "sub/large", large);
  write_file(from / "empty", "");
  std::filesystem::create_symlink(from / "empty", from / "link");

  Packer packer(from.path());
  Unpacker unpacker(to.path(), mebibyte);
  int parcels = 0;
  for (; !packer.done(); ++parcels) unpacker.add(packer.next());
  EXPECT_EQ(parcels, 3);
  EXPECT_TRUE(unpacker.done());
  EXPECT_EQ(read_file(to / "sub/large", mebibyte), large);
  EXPECT_EQ(read_file(to / "empty", 1), "");
  EXPECT_FALSE(std::filesystem::exists(to / "link"));
}

messages::Parcel parcel_of(const std::string& path, const std::string& data) {
  messages::Parcel parcel;
  messages::Piece& piece = *parcel.add_pieces();
  piece.set_path(path);
  piece.set_data(data);
  piece.set_sha256(sha256(data));
  return parcel;
}

TEST(Parcels, DamageIsRefusedBeforeAnythingIsWritten) {
  const ScratchFolder scratch;
  std::vector<messages::Parcel> damaged(3, parcel_of("a", "data"));
  damaged[0].set_number(1);
  damaged[1].mutable_pieces(0)->set_data("dada");
  damaged[2].mutable_pieces(0)->set_offset(4);
  damaged.push_back(parcel_of("a", "too much data"));
  for (const std::string& path :
       {""s, ".."s, "../a"s, "a/../../b"s, "a/"s, "a\0b"s, (scratch / "a").string()}) {
    damaged.push_back(parcel_of(path, "data"));
  }
  for (const messages::Parcel& parcel : damaged) {
    EXPECT_THROW(Unpacker(scratch / "inner", 10).add(parcel), DamagedParcel) << parcel.pieces(0).path();
  }
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
}

}  // namespace
}  // namespace laxity::rpc
