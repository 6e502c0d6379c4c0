#pragma once

#include <string>

#include "base/sha256.hpp"
#include "daemon.pb.h"

namespace laxity::rpc {

// Stands for what a job runs. `image` is the SHA-256 of the user's firmware, or empty.
inline std::string digest_of(const wire::Plan& plan, const std::string& image) {
  return sha256(sha256(plan.SerializeAsString()) + image);
}

}  // namespace laxity::rpc
