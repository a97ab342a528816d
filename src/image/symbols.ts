// The symbols through which the host finds its way in an image that Firstlight linked.
export const Symbols = {
  entry: "_start",
  /** On RISC-V, where the start-up code has finished with memory. */
  callMain: "__call_main",
  /** Where the start-up code sends a trap that the program does not handle. */
  trapHandler: "__trap_handler",
  /** The cause, pc and value of that trap. */
  trapRecord: "__trap_record",
  /** The loops that a program ends in. */
  successSpin: "__success_spin",
  failureSpin: "__failure_spin",
  /** How the program ended, in an image that has no console. */
  exitStatus: "__exitstatus",
  /** In a hash-alone image. */
  outputHash: "__hashval",
  /** In a standalone image. */
  outputBuffer: "__outbuf",
  outputBufferEnd: "__outbuf_end",
  outputLength: "__outbuf_length",
  /** From the link script. The image ends with the initial values of the data. */
  imageEnd: "__image_end",
  dataImage: "__data_image",
  ramStart: "__ram_start",
  heapStart: "__heap_start",
  heapEnd: "__heap_end",
  stackTop: "__stack_top",
  /** Only in an image for a Harvard core: the first and last addresses of its RAM, which may be its code's too. */
  harvardRamFirst: "__harvard_ram_first",
  harvardRamLast: "__harvard_ram_last",
  /** With `memory.ram.clear`: where start-up code stops clearing the heap, and starts clearing the stack. */
  clearedEnd: "__clear_end",
  clearedStack: "__clear_stack_start",
  /** In a hardened image. This one's value is the set of defences. */
  hardening: "__hardening",
  shadowStart: "__shadow_start",
  shadowEnd: "__shadow_end",
  trustedEnd: "__trusted_end",
  /** The entries of exception handlers lie between the trusted code and this. */
  entriesEnd: "__handler_entries_end",
  /** The routines of guest/ports/arm/frame-list.S. */
  listFrame: "__list_frame",
  unlistFrame: "__unlist_frame",
  checkStack: "__check_stack",
  dropFrames: "__drop_frames",
  /** FreeRTOS's names for the bounds of the privileged functions. */
  privilegedStart: "__privileged_functions_start__",
  privilegedEnd: "__privileged_functions_end__",
  /** The start-up code's vector table, and a symbol that exists only if the program sets VTOR. */
  vectors: "__vectors",
  movesVectors: "__moves_vectors",
  /** Its value is the address of a system register that unprivileged code passes around. */
  looseSystemAddress: "__loose_system_address",
} as const;
