#pragma once

#include <sys/resource.h>

#include <chrono>

namespace laxity::testing {

// User and system time so far, of RUSAGE_THREAD or of the RUSAGE_CHILDREN that have ended.
inline std::chrono::microseconds processor_time(int who) {
  rusage usage{};
  getrusage(who, &usage);
  return std::chrono::seconds{usage.ru_utime.tv_sec + usage.ru_stime.tv_sec} +
         std::chrono::microseconds{usage.ru_utime.tv_usec + usage.ru_stime.tv_usec};
}

}  // namespace laxity::testing
