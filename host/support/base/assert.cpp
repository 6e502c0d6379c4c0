#include "support/base/assert.hpp"

#include <fmt/core.h>

namespace laxity {

void fail_assertion(const char* condition, const char* file, int line) {
  throw InternalError(
      fmt::format("internal error at {}:{}: '{}' does not hold. This is a bug in Laxity, and says nothing "
                  "about the firmware",
                  file, line, condition));
}

}  // namespace laxity
