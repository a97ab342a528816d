export const YARDSTICK = "lw sw add sub and or slt addi andi ori slti beq jal".split(" ");

export const without = (...names) => YARDSTICK.filter((name) => !names.includes(name));

/** The text of a target file for a first core, up to its [runner]. */
export function firstCore({ isa = "rv32i", instructions = YARDSTICK, size = 256, memory, console, more = "" } = {}) {
  return [
    `isa = "${isa}"`,
    memory ??
      `memory.harvard = true\nmemory.rom = { base = 0, size = ${size} }\nmemory.ram = { base = 0, size = ${size} }`,
    instructions === "all" ? "" : `core.instructions = ${JSON.stringify(instructions)}`,
    console ? 'console = { kind = "register", address = 0x1000_0000 }' : 'console.kind = "none"',
    'exit.kind = "spin"',
    more,
  ].join("\n");
}

/** The instructions of which some program has this status. */
export function withStatus(results, status) {
  const names = results.filter((result) => result.suite === "isa" && result.status === status);
  return [...new Set(names.map(({ program }) => program.replace(/-\d+of\d+$/, "")))].sort();
}
