// A file has its mark, its version and its type, and then one chunk, or from version 1 on any number. A chunk
// has a first level, from version 1 on a sample rate, a begin, an end, and the times of its transitions.
#include "evidence/capture/logic2_binary.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>
#include <utility>

namespace laxity::capture {
namespace {

constexpr std::size_t most_logic2_files = 256;

// Of "digital_3.bin", also after a browser or a user has added to the name.
unsigned channel_in_name(const std::string& name) {
  constexpr std::string_view lead = "digital_";
  unsigned channel = 0;
  if (const std::size_t at = name.rfind(lead); at != name.npos)
    std::from_chars(name.data() + at + lead.size(), name.data() + name.size(), channel);
  return channel;
}

// One channel's levels, in the file's own seconds.
class Transitions {
 public:
  struct Step {
    double seconds = 0;
    Level level = Level::unknown;  // at the end of a chunk that no other follows at once
  };

  explicit Transitions(const std::filesystem::path& path) : place_{path.string()} {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) fail("is not a file");
    file_.open(path, std::ios::binary);
    if (!file_) fail(fmt::format("cannot be read: {}", std::strerror(errno)));
    if (const auto mark = take<std::array<char, 8>>();
        std::string_view(mark.data(), mark.size()) != logic2_magic)
      fail("is not a binary export of Logic 2");
    version_ = take<std::int32_t>();
    const auto type = take<std::int32_t>();
    if (type == 1) fail("has an analog channel; export analog channels as CSV");
    if (type != 0 || (version_ != 0 && version_ != 1)) {
      fail(
          fmt::format("is of version {} and type {}, but only digital exports of version 0 and 1 are read; "
                      "export the raw data from Logic 2 as binary or CSV",
                      version_, type));
    }
    chunks_left_ = version_ == 0 ? 1 : take<std::uint64_t>();
    advance();
  }

  // Nothing after the last.
  const std::optional<Step>& step() const { return step_; }
  // Of the chunk that was last begun.
  std::optional<double> sample_rate_hz() const { return sample_rate_hz_; }
  const Place& place() const { return place_; }

  void advance() {
    if (!step_ || step_->level == Level::unknown) {
      step_ = next_chunk_ ? std::exchange(next_chunk_, std::nullopt) : begin_chunk();
    } else if (transitions_left_ > 0) {
      --transitions_left_;
      const auto seconds = take<double>();
      if (!(seconds >= step_->seconds && seconds <= chunk_end_))
        fail(fmt::format("is damaged: the transition at {} s is out of order", seconds));
      step_ = {seconds, to_level(step_->level == Level::low)};
    } else {
      end_chunk();
    }
  }

 private:
  std::optional<Step> begin_chunk() {
    if (chunks_left_ == 0) {
      if (file_.peek() != EOF) fail("is damaged: it goes on after its last transition");
      return std::nullopt;
    }
    --chunks_left_;
    const auto level = take<std::uint32_t>();
    if (version_ == 1) sample_rate_hz_ = take<double>();
    if (sample_rate_hz_ == 0.0) sample_rate_hz_.reset();
    const auto begin = take<double>();
    const double earliest = std::exchange(chunk_end_, take<double>());
    if (level > 1) fail(fmt::format("is damaged: {} is not a level", level));
    if (!(begin >= earliest && chunk_end_ >= begin && chunk_end_ < HUGE_VAL))
      fail(fmt::format("is damaged: the chunk from {} s to {} s is out of order", begin, chunk_end_));
    transitions_left_ = take<std::uint64_t>();
    return Step{begin, to_level(level == 1)};
  }

  // A chunk that begins with the very next sample leaves no gap.
  void end_chunk() {
    const double end = chunk_end_;
    const double next_sample = end + (sample_rate_hz_ ? 1.5 / *sample_rate_hz_ : 0);
    next_chunk_ = begin_chunk();
    step_ = next_chunk_ && next_chunk_->seconds <= next_sample ? std::exchange(next_chunk_, std::nullopt)
                                                               : Step{end};
  }

  template <typename Value>
  Value take() {
    static_assert(std::endian::native == std::endian::little);
    Value value{};
    if (!file_.read(reinterpret_cast<char*>(&value), sizeof value)) fail("is cut short");
    return value;
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(place_, cause); }

  Place place_;
  std::ifstream file_;
  std::int32_t version_ = 0;
  std::uint64_t chunks_left_ = 0;
  std::uint64_t transitions_left_ = 0;
  double chunk_end_ = -HUGE_VAL;
  std::optional<double> sample_rate_hz_;
  std::optional<Step> step_;
  std::optional<Step> next_chunk_;  // begun, but behind a gap
};

class Logic2Reader final : public RecordingReader {
 public:
  Logic2Reader(const std::vector<Logic2File>& files, const ReadOptions& options) {
    std::optional<double> own_hz;
    for (const Logic2File& file : files) {
      const Transitions& channel = channels_.emplace_back(file.path);
      add_channel(fmt::format("Channel {}", file.channel), channel.place());
      if (!own_hz) own_hz = channel.sample_rate_hz();
    }
    const Place& place = channels_.front().place();
    if (own_hz) Timebase::of_samples(own_hz, place);
    const std::optional<double> rate_hz = choose_sample_rate(own_hz, options);
    if (rate_hz) sample_period_ = Timebase::of_samples(rate_hz, place).tick();
    if (own_hz) stretch_ = *own_hz / *rate_hz;
  }

  Picoseconds resolution() const override { return sample_period_.value_or(grid_.spacing()); }

 private:
  bool read_more() override {
    const auto order = [](const Transitions& channel) {
      return channel.step() ? channel.step()->seconds : HUGE_VAL;
    };
    const auto earliest = std::ranges::min_element(channels_, {}, order);
    if (!earliest->step()) return false;
    const auto channel = static_cast<ChannelId>(earliest - channels_.begin());
    const auto [seconds, level] = *earliest->step();
    const Picoseconds time = Timebase(1e12 * stretch_).time(seconds, earliest->place());
    if (const auto rate_hz = earliest->sample_rate_hz()) {
      const Picoseconds period = Timebase::of_samples(*rate_hz / stretch_, earliest->place()).tick();
      sample_period_ = std::max(sample_period_.value_or(period), period);
    }
    if (std::exchange(started_, true)) grid_.add_step(time - end());
    // A channel's end is a gap only if the recording goes on after it.
    if (time > end()) {
      for (const ChannelId ended : ended_) set_level(ended, Level::unknown);
      ended_.clear();
    }
    advance_to(time);
    if (level == Level::unknown) {
      ended_.push_back(channel);
    } else {
      std::erase(ended_, channel);
      set_level(channel, level);
    }
    earliest->advance();
    return true;
  }

  std::vector<Transitions> channels_;  // by ChannelId
  std::vector<ChannelId> ended_;       // at the latest time
  double stretch_ = 1;
  std::optional<Picoseconds> sample_period_;
  TimeGrid grid_;
  bool started_ = false;
};

}  // namespace

std::string logic2_file_name(unsigned channel) { return fmt::format("digital_{}.bin", channel); }

std::vector<Logic2File> logic2_files(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return {{path, channel_in_name(path.filename().string())}};
  const Place place{path.string()};
  std::vector<Logic2File> files;
  for (const auto& entry : std::filesystem::directory_iterator(path, error)) {
    const std::string name = entry.path().filename().string();
    const unsigned channel = channel_in_name(name);
    if (name == logic2_file_name(channel)) files.push_back({entry.path(), channel});
    if (files.size() > most_logic2_files)
      throw InputError(place, fmt::format("has more digital_N.bin than the limit of {}", most_logic2_files));
  }
  if (error) throw InputError(place, "cannot be read: " + error.message());
  if (files.empty())
    throw InputError(place, "is a folder without the digital_N.bin of Logic 2's binary export; name a file");
  std::ranges::sort(files, {}, &Logic2File::channel);
  return files;
}

std::unique_ptr<RecordingReader> open_logic2(const std::vector<Logic2File>& files,
                                             const ReadOptions& options) {
  return std::make_unique<Logic2Reader>(files, options);
}

}  // namespace laxity::capture
