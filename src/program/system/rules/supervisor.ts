// What the rules about supervisor mode share. guest/system/supervisor.h has the other half.
import { Cause, Status } from "../../../isa/csrs.js";
import type { Supervisor } from "../../../isa/supervisor.js";
import { type Code, catching, expectTrap, put, SETTLE, setBits, skipIf, type Value } from "../code.js";
import type { SystemCore } from "../core.js";
import { type Case, type Rule, using } from "../rule.js";

export interface LowerMode {
  readonly name: string;
  readonly enter: Code;
  readonly call: number;
  /** What a trap from it leaves in MPP and in SPP. */
  readonly mpp: number;
  readonly spp: number;
}

export const SUPERVISOR: LowerMode = {
  name: "supervisor mode",
  enter: "jal enter_supervisor_mode",
  call: Cause.supervisorCall,
  mpp: 1 << 11,
  spp: Status.spp,
};
export const USER: LowerMode = {
  name: "user mode",
  enter: "jal enter_user_mode",
  call: Cause.userCall,
  mpp: 0,
  spp: 0,
};
export const LOWER_MODES = [SUPERVISOR, USER];

export const SUPERVISOR_STACK = Status.sie | Status.spie | Status.spp;

export function forSupervisor(cases: (core: SystemCore, supervisor: Supervisor) => readonly Case[]): Rule["cases"] {
  return (core) => (core.supervisor ? using(["supervisor"], cases(core, core.supervisor)) : []);
}

/** Runs code that must not trap in a lower mode, and comes back by ecall. */
export const inMode = ({ enter, call }: LowerMode, code: Code, label = "$call"): Code => [
  catching([enter, code, `${label}:; ecall`], `${label}_caught`),
  expectTrap(call, label),
];

/** Sets bits that a core may tie to zero, and leaves the case if it does. */
export const setOrSkip = (csr: string, bits: number | bigint): Code => [
  [setBits(csr, bits), SETTLE, `csrr t1, ${csr}; and t1, t1, t0`],
  skipIf("bne t0, t1"),
];

/** Leaves the case on a core that ties these bits of mideleg to one, as it may for the supervisor's interrupts. */
export const unlessDelegated = (bits: number): Code => [`csrr t0, mideleg; andi t0, t0, ${bits}`, skipIf("bnez t0")];

/** Checks the trap that `catching` took by way of stvec. `value` is what stval held unless it was zero. */
export const expectDelegated = (cause: Value, at: Value, value?: Value): Code => [
  [put("t1", cause), put("t0", at), "jal expect_delegated"],
  value !== undefined && [put("t1", value), "jal expect_delegated_value"],
];
