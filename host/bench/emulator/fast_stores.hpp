// Unicorn 2.0 searches for translated code at every store to RAM, because it never notes in its TLB that a
// page holds none. This makes the note for it, through functions that the library exports but does not
// document. With any other version it does nothing, and only speed is lost.
#pragma once

struct uc_struct;

namespace laxity::emulator {

// The engine that this thread is about to run, if it has never executed code from RAM. Otherwise null.
void allow_fast_stores(uc_struct* engine);
// Takes all notes back, when code first runs from RAM.
void revoke_fast_stores(uc_struct* engine);

}  // namespace laxity::emulator
