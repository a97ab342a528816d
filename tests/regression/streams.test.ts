import { closeSync, openSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writeAtomically } from "../../src/files/write.js";
import { workspace } from "../support/workspace.js";

const { write } = workspace();

// Not /dev/stdout itself, which a failure of this test would destroy.
test.skipIf(process.platform === "win32")("a stream under /dev is written to, and not replaced", () => {
  const path = write("redirected", "");
  const descriptor = openSync(path, "w");
  writeAtomically(`/dev/fd/${descriptor}`, "text");
  closeSync(descriptor);
  expect(readFileSync(path, "utf8")).toBe("text");
});
