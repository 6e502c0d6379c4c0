#include "evidence/capture/pins.hpp"

#include <gtest/gtest.h>

#include <random>

#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity::capture {
namespace {

SampleTime at(std::int64_t nanoseconds) { return SampleTime{Duration{nanoseconds}}; }

class PinFile : public ::testing::Test {
 protected:
  void store(const std::vector<PinChange>& changes, SampleTime end) {
    const auto sink = create_pin_file(path);
    sink->write(changes);
    sink->finish(end);
  }

  void load() {
    loaded.clear();
    const auto source = open_pin_file(path);
    for (auto batch = source->next(); !batch.empty(); batch = source->next()) {
      loaded.insert(loaded.end(), batch.begin(), batch.end());
    }
  }

  ScratchFolder folder;
  std::filesystem::path path = folder / "capture.vcd";
  std::vector<PinChange> loaded;
};

TEST_F(PinFile, ReadsBackExactlyAcrossBlocks) {
  std::mt19937_64 random(1);
  std::vector<PinChange> changes{{at(0), 0}};
  while (changes.size() < 40'000) {
    const auto step = static_cast<std::int64_t>(random() % 3 * (random() % 1'000'000'000));
    changes.push_back({changes.back().time + Duration{step}, static_cast<std::uint8_t>(random())});
  }
  store(changes, changes.back().time);
  load();
  EXPECT_TRUE(loaded == changes);
}

TEST_F(PinFile, ReadsTimesOfEveryLength) {
  std::vector<PinChange> changes;
  for (std::int64_t time = 987'654'321'012'345'678; time > 0; time /= 10)
    changes.insert(changes.begin(), {at(time), static_cast<std::uint8_t>(changes.size())});
  store(changes, changes.back().time);
  load();
  EXPECT_TRUE(loaded == changes);
}

TEST_F(PinFile, TakesNoOtherByteForADigit) {
  store({{at(0), 0}, {at(1'234'567'890), 1}}, at(999'999'999'999));
  const std::string whole = read_file(path, 4096);
  for (std::size_t digit = 0; digit < 10; ++digit) {
    for (int byte = 0; byte < 256; ++byte) {
      if (byte >= '0' && byte <= '9') continue;
      std::string text = whole;
      text[whole.find("1234567890") + digit] = static_cast<char>(byte);
      write_file(path, text);
      EXPECT_THROW(load(), InputError) << digit << " " << byte;
    }
  }
}

TEST_F(PinFile, MayBeEmpty) {
  store({}, at(0));
  load();
  EXPECT_TRUE(loaded.empty());
}

TEST_F(PinFile, EveryCutIsNoticed) {
  store({{at(0), 0}, {at(42), 0x81}, {at(1250), 0x01}}, at(2000));
  const std::string whole = read_file(path, 4096);
  for (std::size_t size = 0; size < whole.size(); ++size) {
    write_file(path, whole.substr(0, size));
    EXPECT_THROW(load(), InputError) << size;
  }
}

TEST_F(PinFile, HandsOutWhatComesBeforeDamage) {
  store({{at(0), 0}, {at(42), 0x81}, {at(1250), 0x01}}, at(2000));
  std::string text = read_file(path, 4096);
  write_file(path, text.replace(text.find("#1250"), 5, "#12"));
  EXPECT_THROW(load(), InputError);
  EXPECT_EQ(loaded.size(), 2);
}

TEST_F(PinFile, SigrokOpensIt) {
  store({{at(0), 0}, {at(2), 0x81}, {at(5), 0x01}}, at(8));
  const auto sigrok = testing::run_program({"sigrok-cli", "-i", path, "-O", "bits"});
  EXPECT_NE(sigrok.out.find("PC0:00111111"), std::string::npos) << sigrok.out << sigrok.err;
  EXPECT_NE(sigrok.out.find("PC7:00111000"), std::string::npos);
}

}  // namespace
}  // namespace laxity::capture
