#include "bench/emulator/fast_stores.hpp"

#include <dlfcn.h>
#include <unicorn/unicorn.h>

#include "bench/emulator/memory.hpp"

namespace laxity::emulator {
namespace {

thread_local uc_engine* allowed = nullptr;

}  // namespace

void allow_fast_stores(uc_engine* engine) { allowed = engine; }

#if UC_API_MAJOR == 2 && UC_API_MINOR == 0

// Unicorn never gives its one processor a number.
constexpr int unnumbered = -1;

extern "C" {

void* qemu_get_cpu_arm(uc_engine* engine, int index);
void tlb_set_dirty_arm(void* cpu, std::uint32_t address);
void tlb_flush_arm(void* cpu);

// Stands in front of the library's function, with which each search begins. `start` counts through all
// mapped memory, in which the RAM follows the flash. A note on a wrong page of RAM would be true too.
void* page_collection_lock_arm(uc_engine* engine, std::uint64_t start, std::uint64_t end) {
  static const auto original =
      reinterpret_cast<decltype(&page_collection_lock_arm)>(dlsym(RTLD_NEXT, __func__));
  void* cpu = engine == allowed ? qemu_get_cpu_arm(engine, unnumbered) : nullptr;
  if (cpu) tlb_set_dirty_arm(cpu, ram_start + static_cast<Address>(start % flash_bytes));
  return original(engine, start, end);
}
}

void revoke_fast_stores(uc_engine* engine) {
  allowed = nullptr;
  if (void* cpu = qemu_get_cpu_arm(engine, unnumbered)) tlb_flush_arm(cpu);
}

#else

void revoke_fast_stores(uc_engine* /*engine*/) { allowed = nullptr; }

#endif

}  // namespace laxity::emulator
