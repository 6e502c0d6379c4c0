#include "evidence/capture/sample_scanner.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace laxity::capture {
namespace {

constexpr std::size_t block_bytes = 64;

// Bit n is set if the blocks differ in byte n.
std::uint64_t portable_differences(const std::uint8_t* left, const std::uint8_t* right) {
  if (std::memcmp(left, right, block_bytes) == 0) return 0;
  std::uint64_t bits = 0;
  for (std::size_t n = 0; n < block_bytes; ++n) bits |= std::uint64_t{left[n] != right[n]} << n;
  return bits;
}

#ifdef __SSE2__
std::uint64_t fastest_differences(const std::uint8_t* left, const std::uint8_t* right) {
  const auto same = [&](int lane) {
    return _mm_cmpeq_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(left) + lane),
                          _mm_loadu_si128(reinterpret_cast<const __m128i*>(right) + lane));
  };
  const auto bits = [](__m128i lane) { return static_cast<std::uint64_t>(_mm_movemask_epi8(lane)); };
  const __m128i a = same(0), b = same(1), c = same(2), d = same(3);
  if (bits(_mm_and_si128(_mm_and_si128(a, b), _mm_and_si128(c, d))) == 0xFFFF) [[likely]] {
    return 0;
  }
  return ~(bits(a) | bits(b) << 16 | bits(c) << 32 | bits(d) << 48);
}
#else
constexpr auto fastest_differences = portable_differences;
#endif

// Visits each byte that differs from the one `width` before it, and all past the last whole block.
template <auto differences, typename Visit>
void visit_candidates(std::span<const std::uint8_t> bytes, std::size_t width, Visit visit) {
  std::size_t offset = width;
  for (; offset + block_bytes <= bytes.size(); offset += block_bytes) {
    const std::uint8_t* const block = bytes.data() + offset;
    for (std::uint64_t bits = differences(block, block - width); bits != 0; bits &= bits - 1) {
      visit(offset + static_cast<std::size_t>(std::countr_zero(bits)));
    }
  }
  for (; offset < bytes.size(); ++offset) visit(offset);
}

}  // namespace

void SampleScanner::feed(std::span<const std::uint8_t> bytes, std::vector<SampleChange>& changes) {
  if (!partial_.empty()) {
    const auto rest = bytes.first(std::min(width_ - partial_.size(), bytes.size()));
    partial_.insert(partial_.end(), rest.begin(), rest.end());
    if (partial_.size() < width_) return;
    scan(partial_, changes);
    bytes = bytes.subspan(rest.size());
  }
  const auto left_over = bytes.last(bytes.size() % width_);
  scan(bytes.first(bytes.size() - left_over.size()), changes);
  partial_.assign(left_over.begin(), left_over.end());
}

void SampleScanner::scan(std::span<const std::uint8_t> whole_samples, std::vector<SampleChange>& changes) {
  if (whole_samples.empty()) return;
  const auto visit = [&](std::size_t offset) {
    const std::size_t sample = width_ == 1 ? offset : offset / width_;
    std::uint64_t levels = 0;
    for (std::size_t n = 0; n < width_; ++n) {
      levels |= std::uint64_t{whole_samples[sample * width_ + n]} << (8 * n);
    }
    levels &= mask_;
    if (levels == levels_ && samples_ + sample > 0) return;
    levels_ = levels;
    changes.push_back({samples_ + sample, levels});
  };
  visit(0);
  if (method_ == Method::fastest) {
    visit_candidates<fastest_differences>(whole_samples, width_, visit);
  } else {
    visit_candidates<portable_differences>(whole_samples, width_, visit);
  }
  samples_ += whole_samples.size() / width_;
}

}  // namespace laxity::capture
