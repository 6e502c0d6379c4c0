#include <gmock/gmock.h>

#include "evidence/laxity_kernel/calibration/calibration.hpp"

namespace laxity::calibration {
namespace {

using namespace std::chrono_literals;

const std::string stored_text = R"({
 "board": "nucleo-f446re",
 "costs_ns": {
  "disturbed.sliver": 300,
  "moved.release": 7000,
  "switch": 1000
 },
 "firmware_sha256": "abc",
 "format": 1,
 "sample_rate_hz": 24000000,
 "unique_id": "0123"
}
)";

TEST(Stored, FormatOneReadsAndWritesUnchanged) {
  const Calibration read = from_json(stored_text, "c.json");
  EXPECT_THAT(read, testing::FieldsAre("abc", "nucleo-f446re", "0123", 24'000'000U, testing::_));
  EXPECT_EQ(read.costs.at({Family::not_preempted, Kind::entry_and_exit}), 300ns);
  EXPECT_EQ(read.costs.at({Family::irregular, Kind::release}), 7000ns);
  EXPECT_EQ(read.costs.at({Family::kernel, Kind::context_switch}), 1000ns);
  EXPECT_EQ(to_json(read), stored_text);
}

TEST(Stored, EveryCostHasANameOfItsOwn) {
  ASSERT_THAT(every_cost(), testing::Not(testing::IsEmpty()));
  for (const Cost cost : every_cost()) EXPECT_TRUE(cost_named(to_string(cost)) == cost) << to_string(cost);
  for (const char* name : {"", "pip", "pip.", "pip.lock.lock", "pipe.lock"})
    EXPECT_FALSE(cost_named(name)) << name;
}

TEST(Stored, ADamagedFileIsRefusedWithItsCause) {
  const struct {
    std::string part, damaged, cause;
  } cases[] = {{"\"format\": 1", "\"format\": 2", "format: 2 is not"},
               {"switch", "swatch", "costs_ns: 'swatch' is no cost"},
               {"7000", "-1", "costs_ns: 'moved.release' is out of range"},
               {"7000", "10000000001", "costs_ns: 'moved.release' is out of range"},
               {"7000", "\"long\"", "is no calibration"},
               {"24000000", "0", "sample_rate_hz: is out of range"},
               {"24000000", "-1", "sample_rate_hz: is out of range"},
               {"board", "bard", "is no calibration"},
               {"\n}", "", "is no calibration"}};
  for (const auto& each : cases) {
    std::string text = stored_text;
    text.replace(text.find(each.part), each.part.size(), each.damaged);
    EXPECT_THAT([&] { from_json(text, "c.json"); },
                testing::ThrowsMessage<InputError>(testing::StartsWith("c.json: " + each.cause)));
  }
}

}  // namespace
}  // namespace laxity::calibration
