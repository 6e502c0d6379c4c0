#include "programs/cli/recording_arguments.hpp"

#include "evidence/capture/recording.hpp"

namespace laxity::cli {
namespace {

bool is_sample_rate(const std::string& word) try {
  capture::parse_sample_rate(word);
  return true;
} catch (const InputError&) {
  return false;
}

}  // namespace

const char recording_help[] =
    "A sigrok or DSView session, a VCD, an analyzer's or oscilloscope's CSV, or Logic 2's digital_N.bin or a "
    "folder of them";

std::vector<Parameter> with_read_options(std::vector<Parameter> own) {
  own.push_back({"--samplerate", "RATE", "The sample rate, if the file states none"});
  own.push_back(
      {.name = "--force-samplerate",
       .help = "Override the file's sample rate, with a rate that follows or with that of --samplerate",
       .is_value = is_sample_rate});
  own.push_back({"--threshold", "VOLTAGE", "Read analog columns as high above this voltage, such as 1.65V"});
  own.push_back(
      {"--hysteresis", "VOLTAGE", "The width of the band around the threshold that an edge must cross"});
  return own;
}

capture::ReadOptions read_options(const Arguments& arguments) {
  const auto given = read_flag(arguments, "--samplerate", capture::parse_sample_rate);
  const auto forced = read_flag(arguments, "--force-samplerate", capture::parse_sample_rate);
  const capture::ReadOptions options{forced ? forced : given, arguments.has("--force-samplerate"),
                                     read_flag(arguments, "--threshold", capture::parse_voltage),
                                     read_flag(arguments, "--hysteresis", capture::parse_voltage)};
  if (options.force_sample_rate && !options.sample_rate_hz)
    throw InputError("--force-samplerate: needs a rate, as in --force-samplerate 24MHz");
  if (given && forced && given != forced)
    throw InputError("--samplerate and --force-samplerate give different rates; leave one out");
  if (options.hysteresis_volts.value_or(0) < 0) throw InputError("--hysteresis: must not be negative");
  return options;
}

}  // namespace laxity::cli
