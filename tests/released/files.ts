import { readFileSync } from "node:fs";
import { shippedPath } from "../../src/files/shipped.js";

export const releasedPath = (...parts) => shippedPath("tests", "released", "v1", ...parts);
export const releasedJson = (...parts) => JSON.parse(readFileSync(releasedPath(...parts), "utf8"));
