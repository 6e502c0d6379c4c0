// DSView's session file: a ZIP of a key file, `header`, and of each probe's samples in blocks. `L-3/0` is the
// first block of probe 3, and has eight samples in a byte, from the lowest bit up.
#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "evidence/capture/formats.hpp"
#include "evidence/capture/session_file.hpp"
#include "support/text/quantity.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

constexpr unsigned most_probes = 64;
// One block of every probe is in memory at a time. DSView's have 2 MiB each.
constexpr std::uint64_t largest_blocks_mib = 256;

class DslReader final : public RecordingReader {
 public:
  DslReader(const std::filesystem::path& path, const ReadOptions& options)
      : place_{path.string()}, zip_(path) {
    SessionKeys keys = read_session_keys(zip_, "header", "[header", place_);
    if (keys.contains("device_mode") && keys["device_mode"] != "0")
      throw InputError(place_, "is a DSView session of analog channels; export it as CSV");
    if (zip_.find("data"))
      throw InputError(place_, "is in the first format of DSView's sessions; export it as CSV or VCD");
    for (unsigned number = 0; number < most_probes; ++number) {
      const auto name = keys.find(fmt::format("probe{}", number));
      if (name != keys.end()) probes_.push_back({number, add_channel(name->second, place_)});
    }
    if (probes_.empty()) return;
    const auto whole = [&](const std::string& key, std::uint64_t otherwise) {
      if (!keys.contains(key)) return otherwise;
      return text::located(place_, key, [&] { return text::parse_whole(keys[key]); });
    };
    // A stretch that was saved between cursors still states the length of the whole capture.
    const std::uint64_t stored = count_stored_samples(whole("total_blocks", 1));
    const std::uint64_t stated = whole("total_samples", stored);
    samples_ = std::min(stored, stated);
    if (stated / 64 > stored / 64)
      warn(fmt::format("The file states {} samples, but holds only {}, and is taken to end there.", stated,
                       stored));
    const auto rate =
        keys.contains("samplerate") ? stated_sample_rate(keys["samplerate"], place_) : std::nullopt;
    timebase_ = Timebase::of_samples(choose_sample_rate(rate, options), place_);
  }

  Picoseconds resolution() const override { return timebase_.tick(); }

 private:
  struct Probe {
    unsigned number = 0;
    ChannelId channel{};
    std::string block;
    std::uint64_t word = 0;  // 64 samples
    bool high = false;       // just before them
  };

  static std::string block_name(const Probe& probe, std::uint64_t block) {
    return fmt::format("L-{}/{}", probe.number, block);
  }

  std::uint64_t count_stored_samples(std::uint64_t stated_blocks) const {
    std::uint64_t bytes = 0;
    for (std::uint64_t block = 0; block < stated_blocks || zip_.find(block_name(probes_.front(), block));
         ++block) {
      std::optional<std::uint64_t> size;
      for (const Probe& probe : probes_) {
        const std::string name = block_name(probe, block);
        const auto member = zip_.find(name);
        if (!member)
          throw InputError(place_, fmt::format("lacks the samples of its part {}", text::quote(name)));
        if (size.value_or(member->size) != member->size) {
          throw InputError(place_,
                           fmt::format("is damaged: its part {} is not as long as those of the other probes",
                                       text::quote(name)));
        }
        size = member->size;
      }
      bytes += *size;
      if (*size > (largest_blocks_mib << 20) / probes_.size() || bytes * probes_.size() > most_unpacked_gib
                                                                                              << 30) {
        throw InputError(place_, fmt::format("unpacks to more than the limit of {} GiB, or {} MiB in one "
                                             "block of all probes; save a shorter stretch",
                                             most_unpacked_gib, largest_blocks_mib));
      }
    }
    return bytes * 8;
  }

  bool read_more() override {
    if (sample_ == samples_) {
      advance_to(timebase_.time(static_cast<double>(samples_), place_));
      return false;
    }
    if (offset_ < probes_.front().block.size()) {
      scan_word();
      return true;
    }
    for (Probe& probe : probes_) probe.block = zip_.read_whole(*zip_.find(block_name(probe, blocks_read_)));
    ++blocks_read_;
    offset_ = 0;
    return true;
  }

  void scan_word() {
    static_assert(std::endian::native == std::endian::little);
    const std::size_t bytes = std::min<std::size_t>(8, probes_.front().block.size() - offset_);
    const std::uint64_t count = std::min<std::uint64_t>(bytes * 8, samples_ - sample_);
    std::uint64_t changes = sample_ == 0;
    for (Probe& probe : probes_) {
      std::memcpy(&probe.word, probe.block.data() + offset_, bytes);
      changes |= probe.word ^ (probe.word << 1 | probe.high);
      probe.high = probe.word >> (count - 1) & 1;
    }
    for (changes &= ~std::uint64_t{0} >> (64 - count); changes != 0; changes &= changes - 1) {
      const auto bit = static_cast<unsigned>(std::countr_zero(changes));
      advance_to(timebase_.time(static_cast<double>(sample_ + bit), place_));
      for (const Probe& probe : probes_) set_level(probe.channel, to_level(probe.word >> bit & 1));
    }
    offset_ += bytes;
    sample_ += count;
  }

  Place place_;
  archive::ZipReader zip_;
  std::vector<Probe> probes_;
  Timebase timebase_;
  std::uint64_t samples_ = 0;
  std::uint64_t sample_ = 0;
  std::uint64_t blocks_read_ = 0;
  std::size_t offset_ = 0;  // in the blocks
};

}  // namespace

std::unique_ptr<RecordingReader> open_dsl(const std::filesystem::path& path, const ReadOptions& options) {
  return std::make_unique<DslReader>(path, options);
}

}  // namespace laxity::capture
