import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ObjectCompiler } from "../../src/build/objects.js";
import { requireTool } from "../support/tools.js";
import { build, builderFor, libminSources, outputOf, runtime } from "./support/programs.js";
import { expectAccurate } from "./support/ulps.js";

const defines = { ROUNDS: 150 };
const lines = (text) => text.trimEnd().split("\n");

/** MT19937 as its paper gives it, a whole state at a time. */
function* twister(seed) {
  const advance = () => {
    const high = seed >>> 16;
    seed = Math.imul(seed, 69069) + 1;
    return high;
  };
  const state = Array.from({ length: 624 }, () => (advance() << 16) | advance());
  for (;;) {
    for (let k = 0; k < 624; k++) {
      const y = (state[k] & 0x80000000) | (state[(k + 1) % 624] & 0x7fffffff);
      state[k] = state[(k + 397) % 624] ^ (y >>> 1) ^ (y & 1 ? 0x9908b0df : 0);
    }
    for (let y of state) {
      y ^= y >>> 11;
      y ^= (y << 7) & 0x9d2c5680;
      y ^= (y << 15) & 0xefc60000;
      yield (y ^ (y >>> 18)) & 0x7fffffff;
    }
  }
}

function draws(seed) {
  const generator = twister(seed);
  return Array.from({ length: 1300 }, () => String(generator.next().value)).filter((_, i) => i % 100 === 0);
}

describe.for([
  ["rv32i-gcc", "-Os"],
  ["rv32imac-clang", "-O2"],
  ["rv64gc-gcc", "-O2"],
  ["armv6m-gcc", "-O0"],
  ["armv6m-clang", "-Os"],
  ["avr", "-Os"],
])("%s %s", ([platform, level]) => {
  const onTarget = (context, program) => outputOf(context, platform, `portable/${program}.c`, { level, defines });

  test("prints, parses, copies and sorts as the host's C library does", async (context) => {
    const reference = { defines: { ...defines, HOST_LIBRARY: 1 }, allowed: ["-Wformat", "-Wformat-truncation"] };
    const expected = lines(await outputOf(context, "host", "portable/text.c", reference));
    expect(expected.length).toBeGreaterThan(defines.ROUNDS);
    expect(lines(await onTarget(context, "text"))).toEqual(expected);
  });

  test("the heap aligns, reuses and merges blocks", async (context) => {
    expect(await onTarget(context, "heap")).toBe("");
  });

  test("gives FNV-1a's published hashes of 'foobar', and MT19937's sequence", async (context) => {
    expect(lines(await onTarget(context, "sequences"))).toEqual([
      "bf9cf968 85944171f73967e8",
      ...draws(4357),
      ...draws(0xdeadbeef),
    ]);
  });

  test(platform === "avr" ? "the maths is within 1 ulp" : "the maths gives the host's bits", async (context) => {
    const samples = await onTarget(context, "maths");
    if (platform === "avr") return expectAccurate(context, () => samples, 24);
    const expected = lines(await outputOf(context, "host", "portable/maths.c", { level: "-O0", defines }));
    expect(expected.length).toBeGreaterThan(defines.ROUNDS);
    expect(lines(samples)).toEqual(expected);
  });
});

describe.for(["rv32i-gcc", "rv32imac-clang"])("%s", (platform) => {
  const floatCode = /print_float|decimal_scale|__\w+[sdt]f\d/;
  async function usage(context, level, USE) {
    const program = [
      context,
      platform,
      "portable/no-floats.c",
      { level, defines: { USE }, allowed: ["-Wformat-security"] },
    ];
    const { elf } = await build(...program);
    return { output: await outputOf(...program), symbols: elf.symbols.map(({ name }) => name).join("\n") };
  }

  test.for(["-O0", "-O2", "-Os"])(
    "%s: printing integers links no float code and no wide division",
    async (level, context) => {
      const { output, symbols } = await usage(context, level, 0);
      expect(output).toBe("0 1099511627776 1 5\n");
      expect(symbols).not.toMatch(floatCode);
      expect(symbols).not.toMatch(/(div|mod)di3/);
    },
  );

  test.for([
    ["as an argument", 1],
    ["through a pointer to printf", 2],
    ["after 32 other arguments", 3],
  ])("a float prints %s", async ([, use], context) => {
    const { output, symbols } = await usage(context, "-O0", use);
    expect(output).toBe("0 1099511627776 1 5\n1 2.5\n");
    expect(symbols).toMatch(floatCode);
  });
});

test.for(["rv32i-gcc", "rv32imac-clang", "armv6m-clang"])(
  "%s: the compiler does not turn the memory loops into calls",
  async (platform, context) => {
    requireTool(context, "riscv64-unknown-elf-readelf");
    const { tools, compiler, flags } = await builderFor(context, platform, "-O3");
    const options = [...flags, "-g0", "-ffreestanding", "-fbuiltin", "-I", join(runtime, "include")];
    const files = libminSources("string").filter((file) => /(memcpy|move|memset|memcmp|strlen)\.c$/.test(file));
    const objects = await Promise.all(
      files.map((file) => new ObjectCompiler(tools, compiler, null).compile(file, options)),
    );
    const { stdout } = await tools.run([
      "riscv64-unknown-elf-readelf",
      "--relocs",
      "--wide",
      ...objects.map(({ path }) => path),
    ]);
    expect(stdout).toContain("libmin_memcpy");
    expect(stdout).not.toMatch(/ (__aeabi_mem\w+|mem(cpy|move|set|cmp)|strlen)\b/);
  },
);
