// Identifiers and clock times as they cross the wire. Only identifiers that pass these checks ever
// become file names or NATS subjects.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace laxity::rpc {

// Counts a daemon's jobs from 1.
enum class JobId : std::int64_t {};

// Of a daemon, an attempt or a lease.
inline constexpr std::size_t id_digits = 16;
std::string random_id();
// Of a job.
inline std::string random_identity() { return random_id() + random_id(); }

constexpr bool is_hex(std::string_view text, std::size_t digits) {
  return text.size() == digits && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}
constexpr bool is_id(std::string_view text) { return is_hex(text, id_digits); }
constexpr bool is_sha256(std::string_view text) { return is_hex(text, 64); }

// The letter keeps a batch apart from a job's number.
inline constexpr std::size_t batch_digits = 12;
inline std::string random_batch() { return 'b' + random_id().substr(0, batch_digits); }
constexpr bool is_batch(std::string_view text) {
  return text.starts_with('b') && is_hex(text.substr(1), batch_digits);
}

using Milliseconds = std::chrono::milliseconds;
using WallTime = std::chrono::time_point<std::chrono::system_clock, Milliseconds>;

inline WallTime wall_clock() { return std::chrono::floor<Milliseconds>(std::chrono::system_clock::now()); }
constexpr std::int64_t to_wire(WallTime time) { return time.time_since_epoch().count(); }
constexpr WallTime from_wire(std::int64_t time) { return WallTime(Milliseconds(time)); }
// Such as 2026-01-02T03:04:05Z.
std::string to_iso(WallTime time);

}  // namespace laxity::rpc
