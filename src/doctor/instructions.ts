import { hex } from "../hex.js";
import type { Elf } from "../image/elf.js";
import { formatIsa } from "../isa/isa-string.js";
import { findStrays } from "../run/strays.js";
import type { RiscvTarget } from "../target/riscv.js";
import { type CheckResult, failed, ok } from "./finding.js";

export function checkInstructions(target: RiscvTarget, images: readonly Elf[]): CheckResult {
  const isa = formatIsa(target.isa);
  const alien = images.find(({ machine, bits }) => machine !== "riscv" || bits !== target.isa.xlen);
  if (alien) {
    return failed(
      `${alien.name} is ${alien.bits}-bit ${alien.machine}, and the target is ${isa}`,
      "Build it for this target.",
    );
  }
  const blank = images.find(({ sections }) => !sections.some(({ executable }) => executable));
  if (blank) return failed(`${blank.name} has no section of code to read`, "Give the ELF as the linker wrote it.");

  const strays = images.flatMap((elf) => findStrays(elf, target).map((stray) => ({ ...stray, image: elf.name })));
  if (strays.length === 0) return ok(`${images.length} images hold nothing outside ${isa}`);
  const lines = [...new Set(strays.map(({ needs }) => needs))].flatMap((needs) => {
    const group = strays.filter((stray) => stray.needs === needs);
    const firsts = [...new Map(group.toReversed().map((stray) => [stray.function, stray])).values()].reverse();
    return [
      `${group.length} ${needs === "unknown" ? "in no extension that is modelled" : `that take ${needs}`}:`,
      ...firsts
        .slice(0, 3)
        .map((each) => `  ${each.image}, ${hex(each.address, 8)} in ${each.function ?? "?"}: ${each.text}`),
    ];
  });
  return failed(
    `${strays.length} instruction${strays.length === 1 ? " is" : "s are"} outside ${isa}`,
    "If the core has them, add them to isa. If not, check -march in your flags, hand-written assembly, and the libraries that were linked.",
    lines.join("\n"),
  );
}
