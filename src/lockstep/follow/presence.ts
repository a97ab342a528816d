// Which CSRs the core has. It may lack any that the manuals leave optional, but not have one and lack it in turn.
import { aboutCsr, Csr, HIGH_HALF, isUserCounter } from "../../isa/csrs.js";
import { writesCsr } from "../../isa/effects.js";
import type { Decoded } from "../../isa/instruction.js";
import type { Modes } from "./modes.js";
import type { Shape } from "./shape.js";
import { SUPERVISOR_CSRS } from "./supervisor-csrs.js";
import type { Twin } from "./twin.js";
import { isPmpAddress, isPmpConfig } from "./warl.js";

/** Beyond the universal ones, a core that has a target is held to these. */
const REQUIRED: readonly number[] = [
  ...[Csr.misa, Csr.mie, Csr.mip, Csr.mtval, Csr.mvendorid, Csr.marchid, Csr.mimpid, Csr.mhartid],
  ...[Csr.mcycle, Csr.minstret].flatMap((number) => [number, number + HIGH_HALF]),
];

interface Sighting {
  readonly isPresent: boolean;
  readonly line: number;
}

export class CsrPresence {
  /** Kept apart, since a CSR that can be read may still refuse a write. */
  private readonly reads = new Map<number, Sighting>();
  private readonly writes = new Map<number, Sighting>();

  constructor(
    private readonly twin: Twin,
    private readonly modes: Modes,
  ) {}

  isOptional(number: number): boolean {
    const { machine, described, spec } = this.twin;
    if (machine.readCsr(number) === undefined) return true;
    if (aboutCsr(number)?.isUniversal) return false;
    if (SUPERVISOR_CSRS.includes(number)) return !this.modes.hasSupervisorMode;
    if (!described) return true;
    if (isPmpAddress(number)) return number - Csr.pmpaddr0 >= spec.pmpEntries;
    if (isPmpConfig(number)) return 4 * (number - Csr.pmpcfg0) >= spec.pmpEntries;
    // A core with traps may leave the user's counters to its handler.
    if (isUserCounter(number) && !spec.privileged) return (number & ~HIGH_HALF) === Csr.time;
    return !REQUIRED.includes(number);
  }

  /** What the core has shown that decides whether this access traps. */
  precedent({ imm: number, decoded }: Shape): Sighting | undefined {
    const [read, write] = [this.reads.get(number), this.writes.get(number)];
    if (!writesCsr(decoded as Decoded)) return read ?? (write?.isPresent ? write : undefined);
    return read?.isPresent === false ? read : write;
  }

  /** For an access in machine mode. */
  note({ imm: number, decoded }: Shape, isPresent: boolean, line: number): void {
    // The user-level CSRs of floats, vectors and others come and go with their unit's state.
    if (number < 0x100 || (isUserCounter(number) && !aboutCsr(number))) return;
    const sightings = writesCsr(decoded as Decoded) ? this.writes : this.reads;
    if (!sightings.has(number)) sightings.set(number, { isPresent, line });
  }
}
