// A core with paging may keep PMP's answers beside its translations, until an `sfence.vma` for everything (privileged
// manual, section 3.7.2). It can have kept them only for settings that a lower mode has run under.
import { Permission, type Pmp } from "../../sim/pmp.js";
import { Cause, type Trap } from "../../sim/stop.js";
import type { Shape } from "./shape.js";
import { type Exception, needsOf } from "./translations.js";
import type { Twin } from "./twin.js";

const MOST_SETTINGS = 16;
const ACCESS_FAULTS: readonly number[] = [Cause.fetchFault, Cause.loadFault, Cause.storeFault];
const isAccessFault = (trap: Trap | undefined): trap is Trap => ACCESS_FAULTS.includes(trap?.cause ?? -1);

export class StalePmp {
  private used: Pmp[] = [];

  /** `hasSupervisorMode` says whether the core is known to have it. */
  constructor(
    private readonly twin: Twin,
    private readonly hasSupervisorMode: () => boolean,
  ) {}

  /** After an instruction that may have changed the mode or MPRV, or fenced. */
  noteUse(): void {
    const { accessesAsMachine, state, supervisor } = this.twin.core.privileged;
    if (accessesAsMachine || !supervisor?.pagingModes.length || this.used.at(-1) === state.pmp) return;
    this.used = [...this.used.slice(1 - MOST_SETTINGS), state.pmp];
  }

  noteFence({ rs1, rs2 }: Shape): void {
    if (rs1 <= 0 && rs2 <= 0) this.used = [];
  }

  /** An access fault that the next instruction takes under an earlier setting. */
  get optionalFault(): Exception | undefined {
    if (!this.appliesNow) return undefined;
    const trap = this.earlier.map((pmp) => this.trapUnder(pmp)).find(isAccessFault);
    return trap && [trap.cause, trap.value];
  }

  /** An earlier setting that allows the next instruction, if the present one does not. */
  allowing(shape: Shape): Pmp | undefined {
    if (!this.appliesNow || !this.mayBeDenied(shape)) return undefined;
    if (!isAccessFault(this.trapUnder(this.twin.core.privileged.state.pmp))) return undefined;
    return this.earlier.find((pmp) => !this.trapUnder(pmp));
  }

  under<T>(pmp: Pmp, run: () => T): T {
    const { privileged } = this.twin.core;
    const present = privileged.state.pmp;
    privileged.state.pmp = pmp;
    const outcome = run();
    privileged.state.pmp = present;
    return outcome;
  }

  private get appliesNow(): boolean {
    return this.used.length > 1 && !this.twin.core.privileged.accessesAsMachine && this.hasSupervisorMode();
  }

  /** While a lower mode runs, the last is the present one. */
  private get earlier(): Pmp[] {
    return this.used.slice(0, -1);
  }

  private trapUnder(pmp: Pmp): Trap | undefined {
    const { twin } = this;
    return twin.tentatively(() => this.under(pmp, () => twin.core.step()));
  }

  /** This spares most instructions a trial, which is slow. */
  private mayBeDenied(shape: Shape): boolean {
    const { twin } = this;
    const denies = (address: number, bytes: number, needs: number): boolean => {
      const { permissions, end } = twin.core.privileged.state.pmp.zoneAt(address, false);
      return address < 0 || (permissions & needs) !== needs || address + bytes > end;
    };
    const needs = needsOf(shape) | (shape.loads ? Permission.read : 0);
    return (
      denies(twin.physical(twin.machine.pc, Permission.execute), shape.length, Permission.execute) ||
      (shape.bytes > 0 && denies(twin.accessAddress(shape), shape.bytes, needs))
    );
  }
}
