#pragma once

#include <cstdint>
#include <cstdlib>

#include "model/plan/reader.hpp"
#include "model/plan/writer.hpp"

namespace laxity::plan {

// Any bytes are either refused as bad input, or give a plan that can be stored and read again.
inline void check_any_input(const std::uint8_t* data, std::size_t size, const std::string& file_name,
                            const Overrides& overrides) {
  std::string stored;
  try {
    stored = to_yaml(parse_plan({reinterpret_cast<const char*>(data), size}, file_name, overrides));
  } catch (const InputError&) {
    return;
  }
  if (to_yaml(parse_plan(stored, "stored.yaml")) != stored) std::abort();
}

}  // namespace laxity::plan
