// Runs `exec` once, and keeps what V8 compiled for it. A cache of the whole script would take twice as long to load.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

const url = pathToFileURL("dist/exec.js").href;
const require = createRequire(url);
// V8 refuses a cache that was made under other flags than it starts with.
require("node:v8").setFlagsFromString = () => {};
const script = new Script(readFileSync("dist/exec.js", "latin1"));
process.on("exit", () => writeFileSync("dist/exec.cache", script.createCachedData()));
script.runInThisContext()(require, url);
