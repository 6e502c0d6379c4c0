#include "model/tolerances/tolerances.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <map>

namespace laxity::tolerance {
namespace {

// From each line that has all three markers: the text between the first two, and that between the last two.
std::map<std::string, std::string> values_in(const char* file, std::string_view before,
                                             std::string_view between, std::string_view after) {
  std::map<std::string, std::string> values;
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with(before)) continue;
    const std::size_t name_end = line.find(between);
    const std::size_t name = line.find_last_of(" `", name_end - 1) + 1;
    const std::size_t value = name_end + between.size();
    std::string text = line.substr(value, line.find(after, value) - value);
    if (text.ends_with('%')) text.replace(text.size() - 1, 1, "percent");
    std::erase_if(text, [](char letter) { return letter == ' ' || letter == '_'; });
    values[line.substr(name, name_end - name)] = text;
  }
  return values;
}

TEST(Tolerances, TheManualListsEachWithItsValue) {
  const auto in_code = values_in("host/model/tolerances/tolerances.hpp", "inline constexpr ", " = ", ";");
  EXPECT_EQ(in_code.at("timer_latency"), "5us");
  EXPECT_EQ(values_in("docs/tolerances.md", "| `", "` | ", " |"), in_code);
}

TEST(Tolerances, ASharesPartOfATimeIsExact) {
  EXPECT_EQ((0.1_percent).of(10ms), 10us);
  EXPECT_EQ((0.01_percent).of(24h * 14), 120'960ms);
  EXPECT_EQ((75_percent).of(4ns), 3ns);
  EXPECT_DOUBLE_EQ((500_ppm).value(), 0.0005);
}

TEST(Tolerances, TheQuantileBelongsToTheConfidence) {
  EXPECT_NEAR(std::erf(confidence_z / std::sqrt(2.0)), confidence.value(), 1e-6);
}

}  // namespace
}  // namespace laxity::tolerance
