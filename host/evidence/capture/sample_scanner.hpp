#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace laxity::capture {

struct SampleChange {
  std::uint64_t sample = 0;
  std::uint64_t levels = 0;
  friend bool operator==(const SampleChange&, const SampleChange&) = default;
};

// Finds the changes in a stream of little-endian samples, 64 bytes at a time.
class SampleScanner {
 public:
  static constexpr std::size_t widest_sample = 8;
  enum class Method { fastest, portable };

  // Only the bits of `mask` are looked at and reported.
  SampleScanner(std::size_t sample_bytes, std::uint64_t mask, Method method = Method::fastest)
      : width_(sample_bytes), mask_(mask), method_(method) {}

  // Appends the stream's first sample, and each that differs from the one before. `bytes` may end in the
  // middle of a sample.
  void feed(std::span<const std::uint8_t> bytes, std::vector<SampleChange>& changes);
  std::uint64_t samples() const { return samples_; }

 private:
  void scan(std::span<const std::uint8_t> whole_samples, std::vector<SampleChange>& changes);

  std::size_t width_;
  std::uint64_t mask_;
  Method method_;
  std::uint64_t samples_ = 0;
  std::uint64_t levels_ = 0;
  std::vector<std::uint8_t> partial_;
};

}  // namespace laxity::capture
