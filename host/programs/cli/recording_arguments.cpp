#include "programs/cli/recording_arguments.hpp"

#include "evidence/capture/recording.hpp"

namespace laxity::cli {

const char recording_help[] = "A sigrok .sr file, a VCD, or a Saleae or sigrok CSV";

std::vector<Parameter> with_read_options(std::vector<Parameter> own) {
  own.push_back({"--samplerate", "RATE", "The sample rate, if the file states none"});
  return own;
}

capture::ReadOptions read_options(const Arguments& arguments) {
  capture::ReadOptions options;
  if (const auto rate = arguments.text("--samplerate"))
    options.sample_rate_hz = capture::parse_sample_rate(*rate);
  return options;
}

}  // namespace laxity::cli
