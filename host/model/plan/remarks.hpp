#pragma once

#include <functional>
#include <string>

#include "support/base/errors.hpp"

namespace laxity::plan {

// Tells the user how a file was read, if anybody listens.
struct Remarks {
  enum class Level { note, warning };
  std::function<void(Level, const std::string&)> listener;

  void note(const Place& place, const std::string& text) const { tell(Level::note, place, text); }
  void warn(const Place& place, const std::string& text) const { tell(Level::warning, place, text); }

 private:
  void tell(Level level, const Place& place, const std::string& text) const {
    if (listener) listener(level, InputError(place, text).what());
  }
};

}  // namespace laxity::plan
