#include <fmt/core.h>

#include "evidence/capture/pulses.hpp"
#include "outputs/report/json_writer.hpp"
#include "outputs/report/table.hpp"
#include "programs/cli/recording_arguments.hpp"
#include "programs/cli/running.hpp"

namespace laxity::cli {
namespace {

using capture::ChannelPulses;
using capture::Picoseconds;

std::optional<double> in_us(std::optional<Picoseconds> time) {
  return time ? std::optional(static_cast<double>(time->count()) / 1e6) : std::nullopt;
}

std::string in_words(std::optional<Picoseconds> time) { return time ? capture::time_text(*time) : "-"; }

void print_json(const capture::Recording& recording, const std::vector<ChannelPulses>& channels) {
  report::JsonWriter json;
  json.open('{').member("format", 1);
  json.member("end_us", in_us(recording.end())).member("resolution_us", in_us(recording.resolution()));
  json.objects("channels", channels, [&](const ChannelPulses& channel) {
    json.member("name", channel.name).member("rising", channel.rising).member("falling", channel.falling);
    json.member("min_high_us", in_us(channel.high.shortest))
        .member("max_high_us", in_us(channel.high.longest));
    json.member("min_low_us", in_us(channel.low.shortest)).member("max_low_us", in_us(channel.low.longest));
    json.member("gaps", channel.gaps);
  });
  json.member("warnings", recording.warnings());
  fmt::print("{}\n", json.close('}').take());
}

void print_table(const capture::Recording& recording, const std::vector<ChannelPulses>& channels) {
  report::Table table{{"Channel", "Rising", "Falling", "Min high", "Max high", "Min low", "Max low"},
                      "lrrrrrr"};
  for (const ChannelPulses& channel : channels) {
    table.rows.push_back({channel.name, std::to_string(channel.rising), std::to_string(channel.falling),
                          in_words(channel.high.shortest), in_words(channel.high.longest),
                          in_words(channel.low.shortest), in_words(channel.low.longest)});
  }
  fmt::print("{}\nEnds at {}. Resolution {}.\n", table.to_terminal(), in_words(recording.end()),
             in_words(recording.resolution()));
}

ExitCode describe_capture(const Arguments& arguments) {
  const auto recording = capture::open_recording(*arguments.text("FILE"), read_options(arguments));
  const std::vector<ChannelPulses> channels = capture::measure_pulses(*recording);
  ProgressLine progress;
  for (const std::string& warning : recording->warnings()) progress.warn(warning);
  (arguments.has("--json") ? print_json : print_table)(*recording, channels);
  return ExitCode::pass;
}

const Registration capture_command({"capture", "Count the edges and measure the pulses of a logic recording",
                                    "laxity capture pins.csv --samplerate 24MHz",
                                    with_read_options({{"FILE", "", recording_help, true},
                                                       {"--json", "", "Print JSON"}}),
                                    describe_capture});

}  // namespace
}  // namespace laxity::cli
