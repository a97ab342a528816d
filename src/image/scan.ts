// What an image's bytes show of its needs, for when no target says. Data can look like code, so these only suggest.
import type { Elf } from "./elf.js";

/** Whether some 32-bit instruction of the SYSTEM opcode passes the test. */
export function hasSystemInstruction({ segments }: Elf, test: (bits: number) => boolean): boolean {
  // Some link scripts give their segments no flags at all.
  const marksCode = segments.some(({ executable }) => executable);
  return segments.some(({ bytes, executable }) => {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; (executable || !marksCode) && at + 4 <= bytes.length; at += 2)
      if (((bytes[at] as number) & 0x7f) === 0x73 && test(view.getUint32(at, true))) return true;
    return false;
  });
}

/** `sret` or `sfence.vma`, which only a program for supervisor mode has. */
export const usesSupervisorInstructions = (elf: Elf): boolean =>
  hasSystemInstruction(elf, (bits) => bits === 0x10200073 || (bits & 0xfe007fff) === 0x12000073);

/** Whatever reads a device tree has the path of one of these nodes. */
export const readsDeviceTree = ({ segments }: Elf): boolean =>
  segments.some(({ bytes }) => {
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    return text.includes("/chosen\0") || text.includes("/cpus\0");
  });
