// What the user says about a recording, where its file says nothing or is wrong.
#pragma once

#include <optional>

namespace laxity::capture {

struct ReadOptions {
  std::optional<double> sample_rate_hz;
  bool force_sample_rate = false;  // also where the file states one
  std::optional<double> threshold_volts;
  std::optional<double> hysteresis_volts;
};

}  // namespace laxity::capture
