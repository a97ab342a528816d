/** Where a PLIC keeps its registers. Each context has its own enables, threshold and claim, one stride after the last. */
export const PLIC = {
  pending: 0x1000,
  enables: 0x2000,
  enablesStride: 0x80,
  threshold: 0x20_0000,
  claim: 0x20_0004,
  contextStride: 0x1000,
  bytes: 0x40_0000,
  /** The twin's choices, which are those of QEMU's virt board. */
  mostPriority: 7,
  usualSources: 95,
} as const;
