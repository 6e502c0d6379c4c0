// What all parts of the tracker and of the policy check work from.
#pragma once

#include "model/analysis/analysis.hpp"
#include "model/events/source.hpp"

namespace laxity::judge {

struct Setting {
  const plan::Plan& plan;
  const analysis::Analysis& analysis;
  events::Source::Description source;

  const events::Capabilities& shows() const { return source.shows; }
  const events::Capabilities::Thread& shows(ActorId actor) const {
    return source.shows.threads[index(actor)];
  }
  const events::KernelProfile::Tolerances& tolerances() const { return source.kernel.tolerances; }

  // Whether the evidence shows all that the scheduler knew when it chose, as far as this plan needs it.
  bool shows_decisions() const;
};

}  // namespace laxity::judge
