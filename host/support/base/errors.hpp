#pragma once

#include <stdexcept>
#include <string>

namespace laxity {

enum class ExitCode { pass = 0, fail = 1, bad_input = 2, inconclusive = 3 };

// A place in a user's file. Line 0 means the file as a whole.
struct Place {
  std::string file;
  int line = 0;
};

// The user's input or usage is wrong: exit 2.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
  InputError(const Place& place, const std::string& cause)
      : std::runtime_error(place.file + (place.line > 0 ? ":" + std::to_string(place.line) : "") + ": " +
                           cause) {}
};

// The bench or the host failed: exit 3. The message says what to do about it.
class BenchError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A file could not be written, which says nothing about the bench.
class WriteError : public BenchError {
 public:
  using BenchError::BenchError;
};

}  // namespace laxity
