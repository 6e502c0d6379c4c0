#include "bench/emulator/timers.hpp"

namespace laxity::emulator {
namespace {

constexpr std::uint32_t update_and_compare_flags = 0x1F;
constexpr std::uint32_t capture_or_preload = tim2::CCMR1_Output_CC1S.mask() |
                                             tim2::CCMR1_Output_OC1PE.mask() |
                                             tim2::CCMR1_Output_CC2S.mask() | tim2::CCMR1_Output_OC2PE.mask();
constexpr std::uint32_t systick_calibration = 0x4000493E;

}  // namespace

Timer::Timer(Clock& clock, Nvic& nvic, unsigned irq)
    : clock_(clock), nvic_(nvic), irq_(irq), alarm_(clock.add_alarm([this](Cycles at) { on_event(at); })) {}

void Timer::reset() {
  state_ = {};
  schedule(clock_.now);
}

void Timer::clocks_changed() {
  catch_up();
  schedule(clock_.now);
}

void Timer::freeze(bool frozen) {
  frozen_ = frozen;
  clocks_changed();
}

// No event lies between `since` and now: the alarm has rung for each.
void Timer::catch_up() {
  if (state_.cycles_a_count == 0) return;
  const Cycles elapsed = clock_.now - state_.since;
  const Cycles counts = state_.cycles_a_count == 1 ? elapsed : elapsed / state_.cycles_a_count;
  state_.count += static_cast<std::uint32_t>(counts);
  state_.since += counts * state_.cycles_a_count;
}

void Timer::update(bool flagged) {
  if (tim2::CR1_UDIS.in(state_.cr1)) return;
  state_.prescaler = state_.psc & 0xFFFF;
  state_.top = state_.arr;
  if (flagged) state_.sr |= tim2::SR_UIF.mask();
  if (tim2::CR1_OPM.in(state_.cr1)) state_.cr1 &= ~tim2::CR1_CEN.mask();
}

void Timer::on_event(Cycles at) {
  const std::uint64_t count =
      state_.count + static_cast<std::uint64_t>((at - state_.since) / state_.cycles_a_count);
  const bool overflows = count == std::uint64_t{state_.top} + 1;
  state_.count = overflows ? 0 : static_cast<std::uint32_t>(count);
  state_.since = at;
  if (overflows) update(true);
  for (unsigned channel = 0; channel < state_.ccr.size(); ++channel) {
    if (state_.ccr[channel] == state_.count) state_.sr |= tim2::SR_CC1IF.mask() << channel;
  }
  schedule(at);
}

// A channel matches when the counter steps onto its value, and not if it is set to where the counter is.
void Timer::schedule(Cycles from) {
  nvic_.set_line(irq_, (state_.sr & state_.dier) != 0);
  const bool counting = tim2::CR1_CEN.in(state_.cr1) && clocked && !frozen_ && state_.top != 0;
  const Cycles cycles_a_count = counting ? clock_.timer_divider * (Cycles{state_.prescaler} + 1) : 0;
  if (cycles_a_count != state_.cycles_a_count) state_.since = from;
  state_.cycles_a_count = cycles_a_count;
  if (!counting) return clock_.set(alarm_, never);

  Cycles target = Cycles{state_.count <= state_.top ? state_.top : ~0U} + 1;
  for (const std::uint32_t compare : state_.ccr) {
    if (compare > state_.count) target = std::min<Cycles>(target, compare);
  }
  clock_.set(alarm_, state_.since + (target - state_.count) * cycles_a_count);
}

std::uint32_t& Timer::setting(Address address) {
  switch (address) {
    case tim2::CR1:
      return state_.cr1;
    case tim2::DIER:
      return state_.dier;
    case tim2::SR:
      return state_.sr;
    case tim2::CCMR1_Output:
      return state_.ccmr[0];
    case tim2::CCMR2_Output:
      return state_.ccmr[1];
    case tim2::CNT:
      return state_.count;
    case tim2::PSC:
      return state_.psc;
    case tim2::ARR:
      return state_.arr;
    case tim2::CCR1:
    case tim2::CCR2:
    case tim2::CCR3:
    case tim2::CCR4:
      return state_.ccr[(address - tim2::CCR1) / 4];
    default:
      throw UnmodelledRegister();
  }
}

std::uint32_t Timer::read(Address address) {
  address = as_in(tim2::CR1, address);
  if (address == tim2::CR2 || address == tim2::SMCR || address == tim2::CCER || address == tim2::EGR)
    return 0;
  catch_up();
  return setting(address);
}

void Timer::write(Address address, Store store) {
  address = as_in(tim2::CR1, address);
  catch_up();
  switch (address) {
    case tim2::CR2:
    case tim2::SMCR:
    case tim2::CCER:
      return require(store.bits == 0, "a timer's pins and triggers are not modelled");
    case tim2::SR:
      state_.sr &= ~store.zeros();
      break;
    case tim2::EGR:
      state_.sr |= store.bits & update_and_compare_flags & ~tim2::EGR_UG.mask();
      if (!tim2::EGR_UG.in(store.bits)) break;
      state_.count = 0;
      state_.since = clock_.now;
      update(!tim2::CR1_URS.in(state_.cr1));
      break;
    default:
      setting(address) = store.onto(setting(address));
      if (!tim2::CR1_ARPE.in(state_.cr1)) state_.top = state_.arr;
      require(!tim2::CR1_DIR.in(state_.cr1) && !tim2::CR1_CMS.in(state_.cr1), "only counting up is modelled");
      require(state_.dier <= update_and_compare_flags,
              "a timer's triggers and DMA requests are not modelled");
      require(((state_.ccmr[0] | state_.ccmr[1]) & capture_or_preload) == 0,
              "capture and preloaded compare are not modelled");
  }
  schedule(clock_.now);
}

SysTick::SysTick(Clock& clock, Nvic& nvic)
    : clock_(clock), alarm_(clock.add_alarm([this, &nvic](Cycles at) {
        state_.value = 0;
        state_.since = at;
        state_.ctrl |= stk::CTRL_COUNTFLAG.mask();
        if (stk::CTRL_TICKINT.in(state_.ctrl)) nvic.pend(sys_tick);
        schedule();
      })) {}

void SysTick::reset() {
  state_ = {};
  schedule();
}

void SysTick::freeze(bool frozen) {
  catch_up();
  frozen_ = frozen;
  schedule();
}

void SysTick::catch_up() {
  if (!counting() || (state_.value == 0 && state_.reload == 0)) {
    state_.since = clock_.now;
    return;
  }
  const Cycles counts = (clock_.now - state_.since) / cycles_a_count();
  if (counts == 0) return;
  state_.value = (state_.value == 0 ? state_.reload + 1 : state_.value) - static_cast<std::uint32_t>(counts);
  state_.since += counts * cycles_a_count();
}

void SysTick::schedule() {
  if (!counting() || (state_.value == 0 && state_.reload == 0)) return clock_.set(alarm_, never);
  clock_.set(alarm_,
             state_.since + (state_.value == 0 ? state_.reload + 1 : state_.value) * cycles_a_count());
}

std::uint32_t SysTick::read(Address address) {
  catch_up();
  switch (address) {
    case stk::CTRL: {
      const std::uint32_t ctrl = state_.ctrl;
      state_.ctrl &= ~stk::CTRL_COUNTFLAG.mask();
      return ctrl;
    }
    case stk::LOAD:
      return state_.reload;
    case stk::VAL:
      return state_.value;
    default:
      return systick_calibration;
  }
}

void SysTick::write(Address address, Store store) {
  constexpr std::uint32_t settings =
      stk::CTRL_ENABLE.mask() | stk::CTRL_TICKINT.mask() | stk::CTRL_CLKSOURCE.mask();
  catch_up();
  switch (address) {
    case stk::CTRL: {
      const Cycles old_pace = cycles_a_count();
      state_.ctrl = (store.onto(state_.ctrl) & settings) | (state_.ctrl & ~settings);
      if (cycles_a_count() != old_pace) state_.since = clock_.now;
      break;
    }
    case stk::LOAD:
      require(store.bits <= stk::LOAD_RELOAD.mask(), "SysTick's reload value has only 24 bits");
      state_.reload = store.onto(state_.reload);
      break;
    case stk::VAL:
      state_.value = 0;
      state_.ctrl &= ~stk::CTRL_COUNTFLAG.mask();
      break;
    default:
      throw Complaint("the register is read-only");
  }
  schedule();
}

}  // namespace laxity::emulator
