// sigrok's session file: a ZIP of a key file, `metadata`, and raw samples. The old layout has them in one
// member, `logic-1`, and the new one in `logic-1-1`, `logic-1-2` and so on.
#include <fmt/core.h>

#include <array>
#include <bit>

#include "evidence/capture/formats.hpp"
#include "evidence/capture/sample_scanner.hpp"
#include "evidence/capture/session_file.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

using archive::ZipReader;

// The old layout's one member is unpacked by the slower method.
constexpr std::uint64_t largest_member_gib = 4;

std::vector<ZipReader::Member> sample_members(const ZipReader& zip, const std::string& stem,
                                              const Place& place) {
  std::vector<ZipReader::Member> members;
  if (auto whole = zip.find(stem)) {
    members.push_back(std::move(*whole));
  } else {
    while (auto part = zip.find(fmt::format("{}-{}", stem, members.size() + 1)))
      members.push_back(std::move(*part));
    std::size_t parts = 0;
    for (std::uint64_t index = 0; index < zip.member_count(); ++index)
      parts += zip.name(index).starts_with(stem + '-');
    if (parts != members.size() || parts == 0) {
      throw InputError(place, fmt::format("lacks the samples of its part {}",
                                          text::quote(fmt::format("{}-{}", stem, members.size() + 1))));
    }
  }
  std::uint64_t total = 0;
  for (const ZipReader::Member& member : members) {
    if (member.size > largest_member_gib << 30 || (total += member.size) > most_unpacked_gib << 30) {
      throw InputError(
          place,
          fmt::format(
              "unpacks to more than the limit of {} GiB, or {} GiB in one part; save a shorter stretch",
              most_unpacked_gib, largest_member_gib));
    }
  }
  return members;
}

class SrReader final : public RecordingReader {
 public:
  SrReader(const std::filesystem::path& path, const ReadOptions& options)
      : place_{path.string()}, zip_(path) {
    SessionKeys keys = read_session_keys(zip_, "metadata", "[device", place_);
    if (!keys.contains("capturefile")) return;  // it has only analog channels
    const std::uint64_t width =
        text::located(place_, "unitsize", [&] { return text::parse_whole(keys["unitsize"]); });
    if (width == 0 || width > SampleScanner::widest_sample) {
      throw InputError(place_, fmt::format("unitsize: {} is not within the limits of 1 and {} bytes a sample",
                                           width, SampleScanner::widest_sample));
    }
    add_probes(keys, width * 8);
    scanner_ = SampleScanner(width, mask_);
    members_ = sample_members(zip_, keys["capturefile"], place_);
    const auto stated =
        keys.contains("samplerate") ? stated_sample_rate(keys["samplerate"], place_) : std::nullopt;
    timebase_ = Timebase::of_samples(choose_sample_rate(stated, options), place_);
    zip_.open(members_.front());
  }

  Picoseconds resolution() const override { return timebase_.tick(); }

 private:
  // A probe with no name was switched off. One beyond the sample's width was named, but not recorded.
  void add_probes(const SessionKeys& keys, std::size_t bits) {
    for (std::size_t bit = 0; bit < bits; ++bit) {
      const auto name = keys.find(fmt::format("probe{}", bit + 1));
      if (name == keys.end()) continue;
      channel_of_bit_[bit] = add_channel(name->second, place_);
      mask_ |= std::uint64_t{1} << bit;
    }
  }

  bool read_more() override {
    const auto piece = zip_.next();
    if (piece.empty()) return open_next_member();
    changes_.clear();
    scanner_.feed(piece, changes_);
    for (const SampleChange& change : changes_) {
      advance_to(timebase_.time(static_cast<double>(change.sample), place_));
      for (std::uint64_t bits = change.sample == 0 ? mask_ : change.levels ^ levels_; bits != 0;
           bits &= bits - 1) {
        const auto bit = static_cast<std::size_t>(std::countr_zero(bits));
        set_level(channel_of_bit_[bit], to_level(change.levels >> bit & 1));
      }
      levels_ = change.levels;
    }
    return true;
  }

  bool open_next_member() {
    advance_to(timebase_.time(static_cast<double>(scanner_.samples()), place_));
    if (++member_ == members_.size()) return false;
    zip_.open(members_[member_]);
    return true;
  }

  Place place_;
  ZipReader zip_;
  std::vector<ZipReader::Member> members_;
  std::size_t member_ = 0;
  Timebase timebase_;
  std::array<ChannelId, SampleScanner::widest_sample * 8> channel_of_bit_{};
  std::uint64_t mask_ = 0;
  SampleScanner scanner_{1, 0};
  std::vector<SampleChange> changes_;
  std::uint64_t levels_ = 0;
};

}  // namespace

std::unique_ptr<RecordingReader> open_sr(const std::filesystem::path& path, const ReadOptions& options) {
  return std::make_unique<SrReader>(path, options);
}

}  // namespace laxity::capture
