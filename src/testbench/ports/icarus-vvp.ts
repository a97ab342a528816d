// Reads a module's ports from the program that Icarus Verilog compiles for vvp.
import type { Direction, ModuleInterface, Port } from "./port.js";

export function readIcarusProgram(program: string): ModuleInterface {
  // The probe's own instance comes before any that the core itself calls "core".
  const scope = program.split(/^(?=S_\w+ \.scope )/m).find((text) => /^S_\w+ \.scope module, "core" /.test(text)) ?? "";
  const ranges = [...scope.matchAll(/^v\w+ \.(?:net|var)\S* "(.+?)", (-?\d+) (-?\d+)/gm)];
  const lowBits = new Map(ranges.map(([, name, left, right]) => [name, Math.min(Number(left), Number(right))]));
  const ports = [...scope.matchAll(/^\s*\.port_info \d+ \/(INPUT|OUTPUT|INOUT) (\d+) "(.+)";/gm)].map(
    ([, direction = "", bits, name = ""]): Port => ({
      name,
      direction: direction.toLowerCase() as Direction,
      bits: Number(bits),
      lowBit: lowBits.get(name) ?? 0,
    }),
  );
  // The 0 after the name says that it is no localparam.
  const parameters = [...scope.matchAll(/^P_\w+ \.param\/\w+ "(.+?)" 0 \d+ \d+, (?:\+?C4<([01]+)>)?/gm)];
  return {
    ports,
    parameters: new Map(parameters.map(([, name = "", bits]) => [name, bits ? BigInt(`0b${bits}`) : undefined])),
  };
}
