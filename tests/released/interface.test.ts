import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { commandLine } from "../../src/cli/commands.js";
import { shippedPath } from "../../src/files/shipped.js";
import * as library from "../../src/index.js";
import { releasedJson } from "./files.js";

const released = releasedJson("interface.json");

test.each(Object.entries(released.commands))("%s still takes its flags and arguments", async (name, parameters) => {
  const words = name.split(" ");
  const child = (parent, word) => parent.commands.find((each) => each.name() === word);
  const { options, registeredArguments } = words.reduce(child, await commandLine(words[0]));
  const isFlag = (parameter) => parameter.startsWith("-");

  for (const parameter of parameters.filter(isFlag)) {
    const [, short, long, bracket, choices] = /^(?:(-\w), )?(\S+)(?: ([<[])\S+)?(?: (\S+))?$/.exec(parameter);
    const option = options.find((each) => each.long === long);
    expect(option, parameter).toMatchObject({
      required: bracket === "<",
      optional: bracket === "[",
      ...(short && { short }),
    });
    if (option.argChoices) expect(option.argChoices).toEqual(expect.arrayContaining(choices.split("|")));
  }
  const earlier = parameters.filter((parameter) => !isFlag(parameter));
  expect(registeredArguments.length).toBeGreaterThanOrEqual(earlier.length);
  for (const [index, { required, variadic }] of registeredArguments.entries()) {
    if (required) expect(earlier[index]).toMatch(/^</);
    if (/\.\.\..$/.test(earlier[index])) expect(variadic).toBe(true);
  }
});

test("the library still exports its functions and classes", () => {
  expect(Object.keys(library)).toEqual(expect.arrayContaining(released.exports));
  expect(released.machineMembers.filter((name) => !(name in library.Machine.prototype))).toEqual([]);
});

test("its targets and schemas are still shipped", () => {
  expect(released.targets.map((name) => library.loadTarget(name).name)).toEqual(released.targets);
  expect(released.schemas.filter((name) => !existsSync(shippedPath("schemas", name)))).toEqual([]);
});
