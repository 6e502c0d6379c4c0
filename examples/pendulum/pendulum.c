/* An inverted pendulum on a motor, held upright by a PID controller. The plant is simulated on the
 * target too, so that the example needs no wiring. The three tasks share their state under one lock.
 */
#include <laxity/task.h>
#include <math.h>

static const float gravity_over_length = 9.81f / 0.5f;
static const float plant_step = 0.001f;
static const float control_step = 0.005f;
static const float torque_limit = 30.0f; /* as an angular acceleration */

struct state {
  float angle; /* from upright, in radians */
  float speed;
  float torque;
};
static struct state shared = {.angle = 0.3f};

static struct state read_state(void) {
  const laxity_resource lock = laxity_find_resource("state");
  laxity_lock(lock);
  const struct state copy = shared;
  laxity_unlock(lock);
  return copy;
}

LAXITY_FUNCTION(move_plant) {
  const laxity_resource lock = laxity_find_resource("state");
  laxity_lock(lock);
  shared.speed += (gravity_over_length * sinf(shared.angle) + shared.torque) * plant_step;
  shared.angle += shared.speed * plant_step;
  laxity_unlock(lock);
}

/* The gains put all three poles of the linearised loop at -10 rad/s. */
LAXITY_FUNCTION(balance) {
  static float integral;
  const struct state now = read_state();
  const float wanted = -((300.0f + gravity_over_length) * now.angle + 30.0f * now.speed + 1000.0f * integral);
  const float torque = fmaxf(-torque_limit, fminf(torque_limit, wanted));
  if (torque == wanted) integral += now.angle * control_step; /* no wind-up while saturated */
  shared.torque = torque;                                     /* one aligned word needs no lock */
}

/* Marks the trace with the tilt in milliradians. */
LAXITY_FUNCTION(report_tilt) { laxity_mark((uint16_t)(fabsf(read_state().angle) * 1000.0f)); }
