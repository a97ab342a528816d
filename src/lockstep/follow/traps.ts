// Traps and interrupts, which many traces show only as a jump to the handler.
import { PAGE_BYTES } from "../../isa/paging.js";
import { Permission } from "../../sim/pmp.js";
import { type HandlerMode, Privilege } from "../../sim/privileged.js";
import { Cause, type Trap } from "../../sim/stop.js";
import { type CsrLedger, TRAP_CSRS } from "./csrs.js";
import type { ResetPmp } from "./reset-pmp.js";
import type { Shape } from "./shape.js";
import type { StalePmp } from "./stale-pmp.js";
import { type Exception, needsOf } from "./translations.js";
import type { Twin } from "./twin.js";

/** Ibex has a non-maskable interrupt in the last slot of its vector table. */
const NON_MASKABLE = 31;
const CAUSES = Array.from({ length: 32 }, (_, cause) => cause);

const MODES = [Privilege.supervisor, Privilege.machine] as const;

/** Interrupts that lead to the same place, and the mode that takes them. */
export interface Interrupts {
  readonly causes: readonly number[];
  readonly mode: HandlerMode;
}

export type AddressTest = (address: number) => boolean;

export class Traps {
  /** The low halves of the handlers' addresses, kept for a quick test on every line. */
  private machineLow = 0;
  private supervisorLow = 0;

  constructor(
    private readonly twin: Twin,
    private readonly csrs: CsrLedger,
    private readonly pmp: ResetPmp,
    private readonly stalePmp: StalePmp,
  ) {
    this.refresh();
  }

  /** Undefined until the program sets the mode's vector, unless the target gives its reset value. */
  handlerOf(mode: number): number | undefined {
    const { vector: number } = TRAP_CSRS[mode as HandlerMode];
    const vector = this.twin.machine.readCsr(number);
    return vector !== undefined && this.csrs.isKnown(number) ? this.twin.signed(vector & ~3n) : undefined;
  }

  /** Those that are known, and that a trap could go to now. */
  get handlers(): number[] {
    const { privilege } = this.twin.machine;
    return MODES.flatMap((mode) => (mode >= privilege ? (this.handlerOf(mode) ?? []) : []));
  }

  mayBeHandler(low: number): boolean {
    return low === this.machineLow || (low === this.supervisorLow && this.twin.machine.privilege !== Privilege.machine);
  }

  /** To be called after a vector may have changed. */
  refresh(): void {
    this.machineLow = (this.handlerOf(Privilege.machine) ?? -1) | 0;
    this.supervisorLow = (this.handlerOf(Privilege.supervisor) ?? -1) | 0;
  }

  /** The interrupts that could be taken now, and whose handler satisfies `leadsThere`. */
  interruptsLeading(leadsThere: AddressTest): Interrupts | undefined {
    const { machine, spec } = this.twin;
    for (const mode of MODES) {
      const handler = this.handlerOf(mode);
      if (handler === undefined) continue;
      const alwaysOn = spec.vectoredOnly && mode === Privilege.machine ? 1 << NON_MASKABLE : 0;
      const enabled = this.csrs.interruptsInto(mode) | alwaysOn;
      const all = CAUSES.filter((cause) => enabled & (1 << cause));
      const isVectored = (machine.readCsr(TRAP_CSRS[mode].vector) as bigint) & 1n;
      const causes = isVectored ? all.filter((cause) => leadsThere(handler + 4 * cause)) : all;
      if (causes.length > 0 && (isVectored || leadsThere(handler))) return { causes, mode };
    }
    return undefined;
  }

  /** `shape` is the instruction that it comes before, if an exception there would have gone to the same place. */
  interrupt({ causes: [cause = 0, ...interrupts], mode }: Interrupts, shape: Shape | undefined): void {
    const { twin, csrs } = this;
    const exception = shape && this.optionalException(shape);
    const { mideleg } = twin.core.privileged.state;
    csrs.delegation.route({ cause, interrupt: true }, mode);
    twin.machine.interrupt(cause);
    // It may have been another of the causes, so this shows nothing of that one's bit.
    twin.core.privileged.state.mideleg = mideleg;
    twin.leniency.interrupts++;
    csrs.noteTrap({ cause, interrupt: true }, { interrupts, exception });
  }

  /** The exception that a correct core may take at this instruction, although the twin would not. */
  optionalException(shape: Shape): Exception | undefined {
    return this.exceptionByChoice(shape) ?? this.stalePmp.optionalFault;
  }

  private exceptionByChoice(shape: Shape): Exception | undefined {
    const { twin, csrs } = this;
    const fetchFault = twin.translations.optionalFault(twin.machine.pc, shape.length, Permission.execute);
    if (fetchFault) return fetchFault;
    if (
      (shape.kind === "csr" && csrs.mayTrap(shape)) ||
      // Outside machine mode, `wfi` may time out.
      (shape.name === "wfi" && twin.machine.privilege !== Privilege.machine) ||
      (shape.name === "sret" && !csrs.modes.hasSupervisorMode) ||
      // A core that has no paging need not have the fence.
      (shape.name === "sfence.vma" && !twin.core.hasPageTables && !this.isSurelyPaged) ||
      (shape.float && !csrs.floatStateIsKnown && !twin.described)
    )
      return [Cause.illegalInstruction, BigInt(shape.bits >>> 0)];
    if (shape.name === "ebreak") return twin.spec.semihosting ? [Cause.breakpoint, twin.machine.pc] : undefined;
    // The first access of a sequence stands for them all: they are as aligned as each other, and side by side.
    const [first] = shape.decoded?.steps ?? [];
    if (first) return this.exceptionByChoice(twin.shapes.of(first.bits | 0));
    if (shape.bytes === 0) return undefined;
    const address = twin.accessAddress(shape);
    const value = twin.virtualAddress(shape);
    const pageFault = twin.translations.optionalFault(value, shape.bytes, needsOf(shape));
    if (pageFault) return pageFault;
    const mayTrap = twin.described
      ? twin.spec.misaligned === "trap"
      : !twin.misaligned.contradicts(shape, address, true);
    if (value % BigInt(shape.bytes) !== 0n && mayTrap)
      return [shape.stores ? Cause.misalignedStore : Cause.misalignedLoad, value];
    if (twin.machine.isMemory(address, shape.bytes)) return undefined;
    return [shape.stores ? Cause.storeFault : Cause.loadFault, value];
  }

  /** The exception that the next instruction must take. Nothing changes. */
  get forcedException(): Trap | undefined {
    return this.twin.tentatively(() => this.twin.core.step());
  }

  /**
   * Takes the exception that the next instruction must or may take. With none, nothing changes. Where a core has a
   * choice of handlers, `leadsThere` says which it went to; `onlyThere` refuses any other.
   */
  takeException(
    shape: Shape | undefined,
    optionalToo: boolean,
    { line, leadsThere, onlyThere }: { line: number; leadsThere?: AddressTest; onlyThere?: boolean },
  ): Trap | undefined {
    const { twin, csrs } = this;
    if (shape?.kind === "csr" && csrs.contradicts(shape, true)) return undefined;
    const wasDelegable = twin.core.privileged.supervisor !== undefined && !twin.core.privileged.inMachineMode;
    const parts = shape?.stores ? this.partsOfSplitStore(shape) : [];
    const optional = optionalToo && shape ? this.optionalException(shape) : undefined;
    let trap = wasDelegable && leadsThere ? this.takeLeading(shape, optional, line, leadsThere) : undefined;
    if (!trap && !(wasDelegable && onlyThere)) {
      const step = (): Trap | undefined => twin.tentatively(() => twin.core.step(), Boolean);
      trap = step() ?? (optionalToo ? this.pmp.close(step) : undefined);
      if (!trap && optional) {
        trap = twin.core.raise(...optional);
        twin.translations.noteTaken(optional);
      }
    }
    if (trap && trap.cause !== Cause.misalignedStore)
      for (const [address, bytes] of parts) twin.memory.forget(address, bytes);
    return trap;
  }

  private get isSurelyPaged(): boolean {
    const { supervisor } = this.twin.core.privileged;
    return this.twin.described && supervisor?.pagingIsStated === true && supervisor.pagingModes.length > 0;
  }

  /** A store that crosses into another page may be done in one of them, and fault in the other. */
  private partsOfSplitStore(shape: Shape): [address: number, bytes: number][] {
    const { twin } = this;
    if (!twin.core.mmu.isPaged(Permission.write)) return [];
    const virtual = twin.virtualAddress(shape);
    const first = PAGE_BYTES - Number(virtual % BigInt(PAGE_BYTES));
    if (first >= shape.bytes) return [];
    const second = twin.physical(BigInt.asUintN(twin.xlen, virtual + BigInt(first)), Permission.write);
    return [
      [twin.accessAddress(shape), first],
      [second, shape.bytes - first],
    ];
  }

  /** Tries each exception in each mode that may take it. */
  private takeLeading(
    shape: Shape | undefined,
    optional: Exception | undefined,
    line: number,
    leadsThere: AddressTest,
  ): Trap | undefined {
    const { twin } = this;
    const { delegation } = this.csrs;
    const forced = this.forcedException;
    // Either of these may come first for a misaligned access to a page that does not allow it.
    const isMisaligned = forced && shape?.bytes && twin.virtualAddress(shape) % BigInt(shape.bytes) !== 0n;
    const rivals: (Exception | undefined)[] = isMisaligned
      ? [
          [shape.stores ? Cause.misalignedStore : Cause.misalignedLoad, twin.virtualAddress(shape)],
          twin.translations.optionalFault(twin.virtualAddress(shape), shape.bytes, needsOf(shape)),
        ]
      : [];
    const own: Exception | undefined = forced && [forced.cause, forced.value];
    for (const exception of [own, optional, ...rivals].filter((each) => each !== undefined)) {
      const kind = { cause: exception[0], interrupt: false };
      const modes = delegation.modesFor(kind).filter((mode) => leadsThere(this.handlerOf(mode) ?? Number.NaN));
      const mode = modes.find((each) => each === twin.core.privileged.modeFor(kind)) ?? modes[0];
      if (mode === undefined) continue;
      delegation.route(kind, mode);
      // The cause is certain only where there is no other.
      if (modes.length === 1 && !isMisaligned && !(own && optional) && this.csrs.modes.isCertain)
        delegation.noteChoice(kind, mode, line);
      if (exception === own) return twin.core.step();
      twin.translations.noteTaken(exception);
      return twin.core.raise(...exception);
    }
    return undefined;
  }
}
