// A finding is linked wherever `run` puts it. So its right values must be numbers, or offsets from its code or data.
import { PAGE_BYTES } from "../../isa/paging.js";
import { hasSupervisorMode } from "../../isa/supervisor.js";
import type { MachineSpec } from "../../sim/spec.js";
import type { Region } from "../../target/schema.js";
import type { Frame } from "../image/frame.js";
import { LINE_BYTES, link } from "../image/link.js";
import { bytesOf, type Place } from "../program.js";
import { Reference } from "../reference.js";
import type { Tester, Trial } from "../tester.js";

export interface Result {
  readonly place: Place;
  readonly number: bigint;
  /** `code` is the program's first instruction. */
  readonly from: "code" | "data" | undefined;
}

/** These have many bits set, so that a value which depends on an address in any other way is unlikely to look right. */
const ELSEWHERE = { code: 0x4135_79c0, data: 0x5246_8a40, results: 0x6357_9b00 } as const;

export class Relocation {
  private readonly reference: Reference;

  constructor(spec: MachineSpec, frame: Frame) {
    const moved = (name: keyof typeof ELSEWHERE): Region => ({
      ...frame[name],
      base: ELSEWHERE[name] + (frame[name].base % LINE_BYTES),
    });
    // Page tables in the data must stay on whole pages.
    const data =
      hasSupervisorMode(spec) && frame.data.base % PAGE_BYTES === 0
        ? { ...frame.data, base: ELSEWHERE.data - (ELSEWHERE.data % PAGE_BYTES) }
        : moved("data");
    const other = { ...frame, code: moved("code"), data, results: moved("results") };
    // Longer addresses take more instructions to load.
    const roomy = (region: Region) => ({ base: region.base - (region.base % 4096), size: 1 << 18, writable: true });
    const memory = [other.code, other.data, other.results].map(roomy);
    const devices = spec.devices.filter(
      (device) =>
        "address" in device && !memory.some(({ base, size }) => device.address >= base && device.address < base + size),
    );
    this.reference = new Reference({ ...spec, memory, devices }, { ...other, code: { ...other.code, size: 1 << 17 } });
  }

  /** Those of a program's results that can be stated for any address. */
  resultsOf(tester: Tester, trial: Trial): Result[] {
    const { frame } = this.reference;
    const moved = link(trial.program, frame, tester.style);
    const there = moved && this.reference.run(moved, undefined, 2 * trial.instructions + 10_000);
    if (!moved || !there) return [];
    const bases = [
      [undefined, 0, 0],
      ["code", trial.body.start, moved.body.start],
      ["data", tester.frame.data.base, frame.data.base],
    ] as const;
    return trial.program.state.flatMap((place, position) => {
      const bits = 8 * bytesOf(place, tester.target.isa);
      const less = (results: Buffer, base: number): bigint =>
        BigInt.asIntN(bits, tester.valueIn(results, trial, position) - BigInt(base));
      const found = bases.find(([, here, elsewhere]) => less(trial.results, here) === less(there.results, elsewhere));
      return found ? [{ place, from: found[0], number: less(trial.results, found[1]) }] : [];
    });
  }
}
