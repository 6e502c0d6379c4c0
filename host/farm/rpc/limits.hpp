// The protocol's version and fixed limits. docs/farm.md lists them.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace laxity::rpc {

inline constexpr std::uint32_t protocol_version = 1;

inline constexpr std::size_t kibibyte = 1024;
inline constexpr std::size_t mebibyte = 1024 * kibibyte;

inline constexpr std::size_t max_hello_bytes = 4 * kibibyte;
inline constexpr std::size_t max_request_bytes = mebibyte;
inline constexpr std::size_t max_reply_bytes = 16 * mebibyte;
// With its needs and name, a plan fits one request and one NATS message.
inline constexpr std::size_t max_plan_bytes = 768 * kibibyte;
inline constexpr std::size_t max_image_bytes = 32 * mebibyte;
inline constexpr std::uint64_t max_evidence_bytes = std::uint64_t{64} * 1024 * mebibyte;
inline constexpr std::size_t max_name_bytes = kibibyte;
inline constexpr std::size_t max_reason_bytes = 2 * kibibyte;
inline constexpr std::chrono::hours max_lease{24};

}  // namespace laxity::rpc
