// What a run meets on its way: landmarks, and traps that the golden run does not take.
import { Cause } from "../../isa/csrs.js";
import type { RunWatcher } from "../../sim/injector.js";
import type { Trap } from "../../sim/stop.js";
import type { Landmark } from "./landmarks.js";

const MACHINE_CALL = Cause.userCall + 3;
const isSystemCall = (cause: number): boolean => cause >= Cause.userCall && cause <= MACHINE_CALL;

/** The exceptions of the golden run, which the program takes on purpose. */
export class RoutineTraps {
  private readonly pcsByCause = new Map<number, Set<bigint>>();

  add({ cause, pc }: Trap): void {
    this.pcsByCause.set(cause, (this.pcsByCause.get(cause) ?? new Set<bigint>()).add(pc));
  }

  hasCauseOf({ cause }: Trap): boolean {
    return this.pcsByCause.has(cause);
  }

  /** A program that makes system calls may make them from anywhere. */
  has({ cause, pc }: Trap): boolean {
    const pcs = this.pcsByCause.get(cause);
    return pcs !== undefined && (isSystemCall(cause) || pcs.has(pc));
  }
}

interface State {
  /** For each landmark. It is replaced, never changed, since snapshots share it. */
  visits: readonly number[];
  /** The landmark that ended the run. */
  reached: Landmark | undefined;
  /** The first exception that is not routine. */
  strayTrap: Trap | undefined;
}

export class Course implements RunWatcher {
  state: State;
  readonly addresses: readonly number[];
  /** Not part of the state, so it only holds for a machine that is never restored. */
  interrupts = 0;

  /** The run ends at a landmark's `visit`, if it has one. `isStray` is asked about each exception until it says yes. */
  constructor(
    private readonly landmarks: readonly Landmark[],
    private readonly isStray: (trap: Trap) => boolean,
  ) {
    this.addresses = [...new Set(landmarks.flatMap(({ addresses }) => addresses))];
    this.state = { visits: landmarks.map(() => 0), reached: undefined, strayTrap: undefined };
  }

  arrive(address: number): boolean {
    const { state, landmarks } = this;
    const visits = landmarks.map(
      ({ addresses }, index) => (state.visits[index] as number) + Number(addresses.includes(address)),
    );
    state.visits = visits;
    state.reached = landmarks.find(({ visit }, index) => visit === visits[index]);
    return state.reached !== undefined;
  }

  noteTrap(trap: Trap): void {
    if (trap.interrupt) this.interrupts++;
    else if (!this.state.strayTrap && this.isStray(trap)) this.state.strayTrap = trap;
  }
}
