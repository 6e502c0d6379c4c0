// The small charts that need no script.
#include <algorithm>
#include <cmath>

#include "outputs/report/formatting.hpp"
#include "outputs/report/page_parts.hpp"

namespace laxity::report {
namespace {

// The histogram's axis. A limit far from the data would squash them, so it goes past a break.
class ResponseAxis {
 public:
  static constexpr double width = 420;

  ResponseAxis(Duration low, Duration high, std::initializer_list<std::optional<Duration>> limits)
      : low_(low), high_(high) {
    const Duration reach = 3 * (high - low);
    for (const auto& limit : limits) {
      if (!limit) continue;
      if (*limit < low - reach) {
        below_.push_back(*limit);
      } else if (*limit > high + reach) {
        above_.push_back(*limit);
      } else {
        low_ = std::min(low_, *limit);
        high_ = std::max(high_, *limit);
      }
    }
    std::ranges::sort(below_);
    std::ranges::sort(above_);
  }

  Duration low() const { return low_; }
  Duration high() const { return high_; }
  double left() const { return edge + gutter * static_cast<double>(below_.size()); }
  double right() const { return width - edge - gutter * static_cast<double>(above_.size()); }

  double x(Duration time) const {
    const auto place = [&](const std::vector<Duration>& far) {
      return gutter * static_cast<double>(std::ranges::lower_bound(far, time) - far.begin());
    };
    if (time < low_) return edge + place(below_);
    if (time > high_) return right() + gutter + place(above_);
    return left() + (right() - left()) * ratio(time - low_, high_ - low_);
  }

  std::vector<double> breaks() const {
    std::vector<double> places;
    for (const Duration limit : below_) places.push_back(x(limit) + gutter / 2);
    for (const Duration limit : above_) places.push_back(x(limit) - gutter / 2);
    return places;
  }

 private:
  static constexpr double edge = 8;
  static constexpr double gutter = 34;

  Duration low_;
  Duration high_;
  std::vector<Duration> below_;
  std::vector<Duration> above_;
};

constexpr double baseline = 112;
constexpr double tallest = 72;

void draw_bars(Html& svg, const Histogram& histogram, const ResponseAxis& axis, Duration bin_width) {
  const double peak = std::log1p(static_cast<double>(std::ranges::max(histogram.counts)));
  for (std::size_t bin = 0; bin < histogram.counts.size(); ++bin) {
    const std::uint64_t count = histogram.counts[bin];
    if (count == 0) continue;
    const Duration low = histogram.low + bin_width * static_cast<std::int64_t>(bin);
    const double x = axis.x(std::max(low, axis.low()));
    const double width = axis.x(std::min(low + bin_width, axis.high())) - x;
    const double height = tallest * std::log1p(static_cast<double>(count)) / peak;
    svg.add("<rect x={:.1f} y={:.1f} width={:.1f} height={:.1f}><title>{} from {}</title></rect>", x,
            baseline - height, std::max(width - 0.6, 2.0), height, counted(count, "job"), low);
  }
}

void draw_limit(Html& svg, const ResponseAxis& axis, std::string_view name, std::optional<Duration> limit,
                double top) {
  if (!limit) return;
  const double x = axis.x(*limit);
  const bool leftward = x > ResponseAxis::width / 2;
  svg.add("<path class={0} d=\"M{1:.1f} {2}V{3}\"/><text x={4:.1f} y={5} text-anchor={6}>{0} {7}</text>",
          name, x, top, baseline, leftward ? x - 5 : x + 5, top + 10, leftward ? "end" : "start", limit);
}

}  // namespace

Html response_gauge(const TaskSummary& task) {
  if (!task.max_response) return {};
  const Duration full = std::max({task.max_response, task.response_bound, task.deadline}).value();
  const auto x = [&](Duration time) { return 146 * ratio(time, full); };
  Html svg(
      "<svg class=gauge viewBox=\"0 0 152 18\" aria-hidden=true><rect class=track y=5 width={:.1f} "
      "height=8 /><rect y=5 width={:.1f} height=8 />",
      x(task.deadline.value_or(full)), std::max(x(*task.max_response), 1.0));
  if (task.margin() && *task.margin() < Duration{}) {
    svg.add("<rect class=late x={:.1f} y=5 width={:.1f} height=8 />", x(*task.deadline), x(-*task.margin()));
  }
  if (task.deadline) svg.add("<path class=deadline d=\"M{:.1f} 0v18\"/>", x(*task.deadline));
  if (task.response_bound)
    svg.add("<path class=diamond d=\"M{:.1f} 4l4 5-4 5-4-5z\"/>", x(*task.response_bound));
  svg.add("</svg>");
  return svg;
}

Html gauge_key() { return Html("The bar is the longest response, ◇ the bound, and ┃ the deadline."); }

Html response_histogram(const TaskSummary& task, const ActorResult& result) {
  const Histogram& histogram = result.responses;
  if (!result.min_response || !result.max_response || histogram.counts.empty()) return {};
  const Duration bin_width = std::max(histogram.bin_width, Duration(1));
  // Responses that hardly differ make a narrow bar, not one that fills the chart.
  const Duration least_span = std::max(16 * bin_width, *result.max_response / 50);
  const Duration last_bin = histogram.low + (*result.max_response - histogram.low) / bin_width * bin_width;
  const Duration high = last_bin + bin_width;
  const Duration low = std::max(Duration{}, std::min(histogram.low, high - least_span));
  const ResponseAxis axis(low, high, {task.response_bound, task.deadline});

  Html html(
      "<div><h4>All responses <small>(heights on a log scale)</small></h4><svg class=histogram "
      "viewBox=\"0 0 {} 132\" role=img aria-label=\"Histogram of the response times of {}\">",
      ResponseAxis::width, task.name);
  draw_bars(html, histogram, axis, bin_width);
  draw_limit(html, axis, "deadline", task.deadline, 2);
  draw_limit(html, axis, "bound", task.response_bound, 20);
  html.add("<path class=axis d=\"M0 {0}H{1}M{2:.1f} {0}v4M{3:.1f} {0}v4", baseline, ResponseAxis::width,
           axis.left(), axis.right());
  for (const double x : axis.breaks()) html.add("M{:.1f} {}l4-10m4 0-4 10", x - 4, baseline + 5);
  html.add("\"/><text x={:.1f} y=128>{}</text><text x={:.1f} y=128 text-anchor=end>{}</text></svg>\n",
           axis.left(), axis.low(), axis.right(), axis.high());

  html.add("<dl class=figures>");
  const std::pair<std::string_view, std::optional<Duration>> figures[] = {
      {"shortest", result.min_response},
      {"mean", result.mean_response},
      {"longest", result.max_response},
      {"jitter", *result.max_response - *result.min_response},
      {"median", result.p50},
      {"90%", result.p90},
      {"99%", result.p99},
      {"99.9%", result.p999}};
  for (const auto& [name, time] : figures) html.add("<div><dt>{}</dt><dd>{}</dd></div>", name, time);
  html.add("</dl></div>\n");
  return html;
}

}  // namespace laxity::report
