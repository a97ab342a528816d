import fc from "fast-check";
import { expect, test } from "vitest";
import { readVmem } from "../../src/image/dump.js";
import { toVmem } from "../../src/image/formats.js";
import { ConsoleReader } from "../../src/run/runners/console.js";

function read(text, filter = {}, chunkBytes = 1000) {
  const reader = new ConsoleReader({ chatter: [], encoding: "raw", ...filter }, 1000);
  const bytes = Buffer.from(text, "latin1");
  for (let at = 0; at < bytes.length; at += chunkBytes) reader.push(bytes.subarray(at, at + chunkBytes));
  const { hasEnded } = reader;
  const { output, ending } = reader.finish();
  return { output: output.toString("latin1"), ending, hasEnded, chatter: reader.chatter.toString() };
}

const FORMS = {
  plain: [(text) => text, {}],
  "between chatter": [(text) => `# start\n${text}# end\n`, { chatter: ["^# (start|end)$"] }],
  "with a carriage return added to every line": [(text) => text.replaceAll("\n", "\r\n"), {}],
  "as one hexadecimal byte a line": [
    (text) =>
      [...Buffer.from(text, "latin1")].map((byte) => `tick\nuart ${byte.toString(16).padStart(2, "0")}\n`).join(""),
    { extract: "^uart (.*)", encoding: "hex" },
  ],
};

test.for(Object.keys(FORMS))("any bytes survive, %s, however they are cut up", (name) => {
  const [write, filter] = FORMS[name];
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 40 }), fc.integer({ min: 1, max: 20 }), (bytes, chunkBytes) => {
      const text = `${Buffer.from(bytes).toString("latin1")}\r\n.`;
      const seen = read(write(`${text}\n@@exit 00\n`), filter, chunkBytes);
      expect(seen).toMatchObject({ output: text, ending: { kind: "success" }, hasEnded: true });
    }),
    { seed: 5 },
  );
});

test("a prefix is taken off, and lines without it are chatter", () => {
  const seen = read("UVM_INFO go\n# a\n# \n# @@exit 2a\n", { extract: "^# (.*)" });
  expect(seen).toMatchObject({ output: "a\n", ending: { kind: "failure", code: 42 }, chatter: "UVM_INFO go\n" });
});

test("half a marker is no ending, and the first marker is the one that counts", () => {
  expect(read("a\n@@exit 00")).toMatchObject({ ending: undefined, hasEnded: false });
  expect(read("a\n@@exit 01\n\n@@exit 00\n").ending).toEqual({ kind: "failure", code: 1 });
});

test("an unknown value in hexadecimal output is not dropped", () => {
  expect(read("61 xx 62", { encoding: "hex" }).output).toBe("axxb");
});

test("a memory dump has comments, addresses, unknown digits and any line ends", () => {
  const dump = "// 0x00000000\r\n0403_0201 /* two\nlines */ xxxxZZ05\r\n@3 A//c\n";
  expect([...readVmem(dump, 32, 64).bytes]).toEqual([1, 2, 3, 4, 5, 0, 0, 0, 0, 0, 0, 0, 10, 0, 0, 0]);
  expect(readVmem("@ffffffffff 1", 32, 64).bytes).toHaveLength(0);
  expect(() => readVmem("0011223344556677", 32, 64)).toThrow("not a 32-bit hexadecimal word");
});

test("a vmem image reads back at every width", () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.constantFrom(8, 16, 32, 64), (bytes, bits) => {
      expect([...readVmem(toVmem(bytes, bits), bits, bytes.length).bytes]).toEqual([...bytes]);
    }),
    { seed: 5 },
  );
});
