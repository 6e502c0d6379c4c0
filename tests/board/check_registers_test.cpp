#include <gmock/gmock.h>

#include "support/base/files.hpp"
#include "support/testing/programs.hpp"

namespace laxity {
namespace {

using ::testing::HasSubstr;

constexpr std::string_view svd = R"(<device><peripherals>
  <peripheral><name>ONE</name><baseAddress>0x40000000</baseAddress>
    <interrupt><name>ONE</name><value>28</value></interrupt>
    <registers><register><name>CR</name><addressOffset>0x4</addressOffset><fields>
      <field><name>DIV0</name><bitOffset>2</bitOffset><bitWidth>1</bitWidth></field>
      <field><name>DIV1</name><bitOffset>3</bitOffset><bitWidth>1</bitWidth></field>
    </fields></register></registers></peripheral>
  <peripheral derivedFrom="ONE"><name>TWO</name><baseAddress>0x40000400</baseAddress></peripheral>
</peripherals></device>)";

testing::Finished check(const std::string& declarations) {
  const ScratchFolder folder;
  write_file(folder / "chip.svd", svd);
  write_file(folder / "registers.hpp",
             "namespace TWO {\ninline constexpr Register<0x40000404> CR;\n" + declarations);
  return testing::run_program({"ci/check-registers", folder / "chip.svd", folder / "registers.hpp"});
}

TEST(CheckRegisters, AcceptsDerivedPeripheralsAndSplitFields) {
  const auto checked =
      check("inline constexpr Field DIV{2, 2}, DIV1{3, 1};\ninline constexpr unsigned one_irq = 28;\n");
  EXPECT_EQ(checked.exit_code, 0) << checked.err;
  EXPECT_THAT(checked.out, HasSubstr("4 match, 0 differ"));
}

TEST(CheckRegisters, NamesTheLineOfWhatIsWrongOrUnreadable) {
  for (const char* wrong :
       {"constexpr Field CR_DIV{2, 3};", "constexpr Field EN{0, 1};", "constexpr Address CR = 0x40000400;",
        "constexpr unsigned one_irq = 29;", "constexpr Address SR = CR + 4;"}) {
    const auto checked = check(wrong);
    EXPECT_NE(checked.exit_code, 0) << wrong;
    EXPECT_THAT(checked.err, HasSubstr("registers.hpp:3: "));
  }
}

}  // namespace
}  // namespace laxity
