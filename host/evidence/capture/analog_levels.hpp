// Makes logic levels of a pin's voltage.
#pragma once

#include <optional>
#include <vector>

#include "evidence/capture/formats.hpp"

namespace laxity::capture {

// The two values at which a signal rests.
struct TwoLevels {
  double low = 0;
  double high = 0;
  double noise = 0;  // the median distance from a level, at the noisier one

  double swing() const { return high - low; }
  double midpoint() const { return (low + high) / 2; }
  // For volts: less than any logic family swings, as crosstalk is, or a signal through an undeclared 10x
  // probe.
  bool is_faint() const { return swing() < 0.6; }
};

// Counts any number of values in a fixed number of bins, which widen as the values spread.
class AnalogSurvey {
 public:
  // An infinite value is one beyond the instrument's range.
  void add(double value, std::uint64_t times = 1);
  // Nothing if the values are only noise, or rest nowhere.
  std::optional<TwoLevels> two_levels(bool in_volts) const;
  // The value that this share of the values does not exceed.
  double quantile(double share) const;

 private:
  struct Bin {
    double count = 0;
    double value = 0;  // the mean
  };
  using Bins = std::vector<Bin>;

  void widen(bool downwards);
  Bins filled_bins() const;
  static double quantile_of(std::span<const Bin> bins, double share);
  static double median_distance(std::span<const Bin> bins, double level);
  bool stands_out(const TwoLevels& levels, bool in_volts) const;

  Bins bins_;
  double origin_ = 0;
  double bin_width_ = 1e-9;
  double above_range_ = 0;
  double below_range_ = 0;
  double last_ = 0;
  double finest_step_ = HUGE_VAL;
};

// The level changes only once the value has left the band from `threshold - margin` to `threshold + margin`.
// The change is then dated to where the value last crossed the threshold itself.
class Comparator {
 public:
  Comparator(double threshold, double margin) : threshold_(threshold), margin_(margin) {}
  // One that gives this level for any known value.
  static Comparator stuck_at(Level level);

  // NaN stands for an unknown value. True if the level has changed.
  bool take(Picoseconds time, double value);
  Level level() const { return level_; }
  Picoseconds crossed_at() const { return crossed_at_; }
  // Whether a change may yet be dated to crossed_at().
  bool is_undecided() const { return side_ != level_; }
  void postpone(Picoseconds time) { crossed_at_ = time; }

 private:
  double threshold_;
  double margin_;
  std::optional<Level> stuck_at_;
  Level level_ = Level::unknown;
  Level side_ = Level::unknown;
  Picoseconds crossed_at_{};
};

// Half the hysteresis, if the user gives none. Both levels stay well outside of the band.
double default_margin(double threshold, const TwoLevels& levels);

}  // namespace laxity::capture
