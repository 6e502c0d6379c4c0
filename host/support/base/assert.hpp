// Assertions are for Laxity's own bugs, never for bad input or evidence. They stay on in every build, since
// a verdict that rests on a broken invariant could be a false pass.
#pragma once

#include <stdexcept>

namespace laxity {

// Ends the command as inconclusive: exit 3.
class InternalError : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

[[noreturn, gnu::cold]] void fail_assertion(const char* condition, const char* file, int line);

}  // namespace laxity

#define LAXITY_ASSERT(condition) \
  ((condition) ? static_cast<void>(0) : ::laxity::fail_assertion(#condition, __FILE_NAME__, __LINE__))
