// sigrok's session file: a ZIP of a key file, `metadata`, and raw samples. The old layout has them in one
// member, `logic-1`, and the new one in `logic-1-1`, `logic-1-2` and so on.
#include <fmt/core.h>

#include <array>
#include <bit>
#include <map>

#include "evidence/capture/formats.hpp"
#include "evidence/capture/sample_scanner.hpp"
#include "support/archive/zip_reader.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

using archive::ZipReader;

constexpr std::uint64_t largest_metadata = 1 << 20;
constexpr std::uint64_t most_unpacked_gib = 16;
// The old layout's one member is unpacked by the slower method.
constexpr std::uint64_t largest_member_gib = 4;

using Keys = std::map<std::string, std::string>;

// GLib's key files write \s for a leading space, and double a backslash.
std::string unescaped(std::string_view value) {
  std::string text;
  for (std::size_t n = 0; n < value.size(); ++n) {
    const std::size_t escape = value[n] == '\\' && n + 1 < value.size()
                                   ? std::string_view("snrt\\").find(value[n + 1])
                                   : std::string_view::npos;
    text += escape == std::string_view::npos ? value[n] : " \n\r\t\\"[escape];
    if (escape != std::string_view::npos) ++n;
  }
  return text;
}

Keys read_device_keys(ZipReader& zip, const Place& place) {
  const auto member = zip.find("metadata");
  if (!member) {
    throw InputError(
        place, "is a ZIP archive, but no sigrok session: it has no 'metadata'. Export it as CSV or VCD");
  }
  if (member->size > largest_metadata) {
    throw InputError(place, fmt::format("has metadata larger than the limit of {} bytes", largest_metadata));
  }
  std::string bytes;
  zip.open(*member);
  for (auto piece = zip.next(); !piece.empty(); piece = zip.next()) bytes.append(piece.begin(), piece.end());

  Keys keys;
  bool in_device = false;
  for (text::LineReader lines(bytes, place.file); const auto raw = lines.next();) {
    const std::string_view line = text::trim(*raw);
    if (line.starts_with('[')) in_device = text::fold(line).starts_with("[device");
    const std::size_t equals = line.find('=');
    if (!in_device || equals == std::string_view::npos || line.starts_with('#')) continue;
    const std::string key = text::fold(line.substr(0, equals));
    if (!keys.emplace(key, unescaped(text::trim(line.substr(equals + 1)))).second) {
      throw InputError(
          place, fmt::format("has {} twice in its metadata; save one device to a file", text::quote(key)));
    }
  }
  return keys;
}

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
  SrReader(const std::filesystem::path& path, std::optional<double> sample_rate_hz)
      : place_{path.string()}, zip_(path) {
    Keys keys = read_device_keys(zip_, place_);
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
    timebase_ = Timebase::of_samples(stated ? stated : sample_rate_hz, place_);
    zip_.open(members_.front());
  }

  Picoseconds resolution() const override { return timebase_.tick(); }

 private:
  // A probe with no name was switched off. One beyond the sample's width was named, but not recorded.
  void add_probes(const Keys& keys, std::size_t bits) {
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
        set_level(channel_of_bit_[bit], change.levels >> bit & 1);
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

std::unique_ptr<Recording> open_sr(const std::filesystem::path& path, std::optional<double> sample_rate_hz) {
  return std::make_unique<SrReader>(path, sample_rate_hz);
}

}  // namespace laxity::capture
