#include <gtest/gtest.h>

#include "support/base/assert.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/base/sha256.hpp"
#include "support/base/spool.hpp"
#include "support/base/time.hpp"

using namespace laxity;
using namespace std::chrono_literals;

TEST(Assert, NamesThePlaceAndTheCondition) {
  const int jobs = 2;
  LAXITY_ASSERT(jobs == 2);
  try {
    LAXITY_ASSERT(jobs == 3);
    FAIL();
  } catch (const InternalError& error) {
    EXPECT_TRUE(std::string_view(error.what()).starts_with("internal error at base_test.cpp:"));
    EXPECT_NE(std::string_view(error.what()).find("'jobs == 3' does not hold"), std::string_view::npos);
  }
}

TEST(Time, PicksTheUnitThatFits) {
  EXPECT_EQ(to_text(Duration{447100}), "447.1 us");
  EXPECT_EQ(to_text(Duration{12500us}), "12.5 ms");
  EXPECT_EQ(to_text(Duration{20s}), "20 s");
  EXPECT_EQ(to_text(Duration{0}), "0 us");
}

TEST(Sha256, MatchesThePublishedVectorForAbc) {
  const ScratchFolder folder;
  write_file(folder / "abc", "abc");
  EXPECT_EQ(sha256("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  EXPECT_EQ(sha256_of_file(folder / "abc"), sha256("abc"));
}

TEST(Spool, KeepsMoreValuesThanItHasInMemory) {
  constexpr std::size_t count = 20'001;
  Spool<std::size_t> squares;
  for (std::size_t i = 0; i < count; ++i) {
    squares.push_back(i * i);
    ASSERT_EQ(squares[i / 2], (i / 2) * (i / 2));
  }
  for (std::size_t i = count; i-- > 0;) squares.change(i, [](std::size_t& value) { ++value; });
  ASSERT_EQ(squares.size(), count);
  for (std::size_t i = 0; i < count; ++i) ASSERT_EQ(squares[i], i * i + 1);
}

TEST(Files, AnUncommittedWriteLeavesTheOldFile) {
  const ScratchFolder folder;
  write_file(folder / "a", "old");
  AtomicFile(folder / "a").write("new");
  EXPECT_EQ(read_file(folder / "a", 3), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  EXPECT_THROW(read_file(folder / "a", 2), InputError);
}
