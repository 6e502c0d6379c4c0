#pragma once

#include <string>

#include "daemon.pb.h"
#include "support/base/sha256.hpp"

namespace laxity::rpc {

// Stands for what a job runs. `image` is the SHA-256 of the user's firmware, or empty.
inline std::string digest_of(const messages::Plan& plan, const std::string& image) {
  return sha256(sha256(plan.SerializeAsString()) + image);
}

}  // namespace laxity::rpc
