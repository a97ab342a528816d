import type { Topic } from "./rule.js";
import { COUNTER_WRITES } from "./rules/counter-writes.js";
import { COUNTING } from "./rules/counters.js";
import { CSR_FIELDS } from "./rules/csr-fields.js";
import { CSR_HAZARDS } from "./rules/csr-hazards.js";
import { CSR_ACCESS, CSR_INSTRUCTIONS } from "./rules/csr-instructions.js";
import { DELEGATION, SUPERVISOR_INTERRUPTS } from "./rules/delegation.js";
import { FLOAT_STATE } from "./rules/float-state.js";
import { FENCE_FIELDS, FENCE_I, HINTS } from "./rules/harmless.js";
import { ILLEGAL, ILLEGAL_COMPRESSED } from "./rules/illegal.js";
import { INTERRUPTS, WAITING_FOR_INTERRUPTS } from "./rules/interrupts.js";
import { MISALIGNED } from "./rules/misaligned.js";
import { PAGE_EXTENSIONS } from "./rules/page-extensions.js";
import { PAGE_FLAGS, PAGE_PERMISSIONS } from "./rules/page-permissions.js";
import { PAGE_FAULTS, PAGE_TABLES } from "./rules/page-tables.js";
import { PLIC_TOPIC } from "./rules/plic.js";
import { PMP_LOCKS } from "./rules/pmp-locks.js";
import { PMP_PERMISSIONS } from "./rules/pmp-permissions.js";
import { PMP_RANGES } from "./rules/pmp-ranges.js";
import { PRECISION, SHADOWS } from "./rules/precision.js";
import { SUPERVISOR_FIELDS, SUPERVISOR_TIMER } from "./rules/supervisor-csrs.js";
import { SUPERVISOR_LIMITS, SUPERVISOR_MODE } from "./rules/supervisor-mode.js";
import { SWEEPS } from "./rules/sweeps.js";
import { TIMER_WRITES } from "./rules/timer-writes.js";
import { TLB } from "./rules/tlb.js";
import { BREAKPOINTS, MRET, TRAPS } from "./rules/traps.js";
import { USER_LIMITS, USER_MODE } from "./rules/user-mode.js";

export const SUPERVISOR_TOPICS: readonly Topic[] = [
  SUPERVISOR_MODE,
  SUPERVISOR_LIMITS,
  SUPERVISOR_FIELDS,
  DELEGATION,
  SUPERVISOR_INTERRUPTS,
  SUPERVISOR_TIMER,
  PAGE_TABLES,
  PAGE_PERMISSIONS,
  PAGE_FLAGS,
  PAGE_FAULTS,
  TLB,
  PAGE_EXTENSIONS,
];

/** In the order that they run. Each relies mostly on what those before it have tested. */
export const TOPICS: readonly Topic[] = [
  HINTS,
  FENCE_FIELDS,
  FENCE_I,
  CSR_INSTRUCTIONS,
  CSR_HAZARDS,
  TRAPS,
  BREAKPOINTS,
  MRET,
  CSR_FIELDS,
  CSR_ACCESS,
  ILLEGAL,
  ILLEGAL_COMPRESSED,
  MISALIGNED,
  PRECISION,
  SHADOWS,
  COUNTING,
  COUNTER_WRITES,
  FLOAT_STATE,
  INTERRUPTS,
  WAITING_FOR_INTERRUPTS,
  TIMER_WRITES,
  SWEEPS,
  USER_MODE,
  USER_LIMITS,
  PMP_RANGES,
  PMP_PERMISSIONS,
  PMP_LOCKS,
  ...SUPERVISOR_TOPICS,
  PLIC_TOPIC,
];
