/* The build defines ram_size for each board. There is no heap: the threads' stacks get the RAM that is left. */
MEMORY {
  flash (rx) : ORIGIN = 0x08000000, LENGTH = 512K
  ram (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}
ENTRY(reset_handler)

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    *(.text .text.* .rodata .rodata.*)
    . = ALIGN(4);
    constructors_begin = .;
    KEEP(*(SORT(.init_array.*) .init_array))
    constructors_end = .;
    laxity_functions_begin = .;
    KEEP(*(.laxity_functions))
    laxity_functions_end = .;
  } > flash
  .ARM.exidx : { *(.ARM.exidx*) } > flash

  /* Lowest, so that running off its end is a bus fault. */
  .main_stack (NOLOAD) : {
    ram_begin = .;
    . += 1536;
    main_stack_top = .;
  } > ram
  .data : ALIGN(16) {
    data_begin = .;
    *(.data .data.*)
    . = ALIGN(4);
    data_end = .;
  } > ram AT > flash
  data_image = LOADADDR(.data);
  .bss (NOLOAD) : ALIGN(16) {
    bss_begin = .;
    *(.bss .bss.* COMMON)
    *(.sbss.system)
    . = ALIGN(8);
    bss_end = .;
  } > ram
  ram_end = ORIGIN(ram) + ram_size;
  ASSERT(ram_end - bss_end >= 8192, "Less than 8 KB of RAM is left for the stacks")
}
