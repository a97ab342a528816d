// Each of these breaks a rule of the manuals, or takes a reserved encoding. None is a choice that a core is allowed.
import type { Bug } from "../bug.js";
import { COUNTER_BUGS } from "./counter-bugs.js";
import { CSR_HAZARDS, CSRS } from "./csr-bugs.js";
import { FENCE_I, SYSTEM_DECODING } from "./decoding-bugs.js";
import { INTERRUPTS, LANDING } from "./interrupt-bugs.js";
import { PAGE_EXTENSIONS, PAGE_FAULT_REPORTS, PAGE_PERMISSIONS, PAGE_WALKS, TLBS } from "./paging-bugs.js";
import { PMP } from "./pmp-bugs.js";
import { DELEGATION, SUPERVISOR_CSRS, SUPERVISOR_MODE } from "./supervisor-bugs.js";
import { PRECISION, TRAPS } from "./trap-bugs.js";
import { USER_MODE } from "./user-bugs.js";

export const MACHINE_BUGS_BY_KIND: Record<string, readonly Bug[]> = {
  "illegal and legal encodings": SYSTEM_DECODING,
  "fence.i": FENCE_I,
  CSRs: CSRS,
  "CSR hazards": CSR_HAZARDS,
  counters: COUNTER_BUGS,
  traps: TRAPS,
  precision: PRECISION,
  interrupts: INTERRUPTS,
  "where interrupts land": LANDING,
  "user mode": USER_MODE,
  PMP,
};

/** Random trials set up no page tables and no delegation, so only a program that fails shows one of these. */
export const SUPERVISOR_BUGS_BY_KIND: Record<string, readonly Bug[]> = {
  "supervisor mode": SUPERVISOR_MODE,
  "supervisor CSRs": SUPERVISOR_CSRS,
  delegation: DELEGATION,
  "page walks": PAGE_WALKS,
  "page permissions": PAGE_PERMISSIONS,
  "page faults": PAGE_FAULT_REPORTS,
  TLBs: TLBS,
  "Svnapot and Svpbmt": PAGE_EXTENSIONS,
};

export const SYSTEM_BUGS_BY_KIND = { ...MACHINE_BUGS_BY_KIND, ...SUPERVISOR_BUGS_BY_KIND };
