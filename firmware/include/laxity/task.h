/* For users' own task code, in C or C++. A plan's step `call: NAME` runs the function that
 * LAXITY_FUNCTION(NAME) defines. It may use the FPU. It must return, and with no lock held.
 */
#ifndef LAXITY_TASK_H
#define LAXITY_TASK_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  uint8_t id;
} laxity_resource;

/* One of the locks that the step lists under `uses`. A name that the plan lacks ends the run. */
laxity_resource laxity_find_resource(const char* name);
void laxity_lock(laxity_resource resource);
void laxity_unlock(laxity_resource resource);

/* Puts a value in the trace. The report shows it on the task's line. */
void laxity_mark(uint16_t value);

struct laxity_function {
  const char* name;
  void (*run)(void);
};

#ifdef __cplusplus
}
#endif

#define LAXITY_FUNCTION(name)                                                                               \
  static void laxity_function_##name(void);                                                                 \
  __attribute__((used,                                                                                      \
                 section(".laxity_functions"))) static const struct laxity_function laxity_entry_##name = { \
      #name, laxity_function_##name};                                                                       \
  static void laxity_function_##name(void)

#endif
