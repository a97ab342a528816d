import { shippedPath } from "../files/shipped.js";
import { readText } from "../files/text.js";
import { hex } from "../hex.js";
import type { Observation } from "../run/observation.js";
import type { Target } from "../target/load.js";
import { type CheckResult, failed, ok } from "./finding.js";

export const CONSOLE_TEXT = shippedPath("guest", "doctor", "console", "console.out");

export function describeDevice(device: { readonly kind: string; readonly address?: number }): string {
  return device.address === undefined ? device.kind : `${device.kind} at ${hex(device.address, 8)}`;
}

function isPartOf(part: string, whole: string): boolean {
  let next = 0;
  for (const character of whole) if (character === part[next]) next++;
  return next === part.length;
}

const excerpt = (text: string): string => `it gave: ${JSON.stringify(text.slice(0, 120))}`;

/** Judges what arrived from the program that prints every character. */
export function checkConsole(target: Target, { output, ending, log }: Observation): CheckResult {
  const text = output?.toString("latin1") ?? "";
  const sent = readText(CONSOLE_TEXT);
  const name = "console" in target ? describeDevice(target.console) : "standard output";
  if (text === sent) return ok(`${name}: ${sent.length} characters arrived as they were sent`);
  const evidence = [text && excerpt(text), log].filter(Boolean).join("\n") || undefined;
  const fault = (message: string, remedy: string) => failed(`${name}: ${message}`, remedy, evidence);
  if (ending.kind === "trap") {
    const { name: trap, value } = ending.trap;
    return fault(
      `the program trapped, with ${trap}${value === undefined ? "" : ` (mtval ${hex(value, 8)})`}`,
      /illegal|instruction address misaligned/.test(trap)
        ? "Check isa against the core, and the address and word width at which the image is loaded."
        : "Check console.address, and the base and size of memory.ram.",
    );
  }
  if (text === "") {
    return fault(
      "nothing arrived",
      "Check console.address and console.ready; that the image is loaded where the core starts; and that the simulator flushes its output, to where runner.output says.",
    );
  }
  if (text.replaceAll("\r\n", "\n").startsWith(sent) && text.includes("\r")) {
    return fault("carriage returns are added", "Turn off the line-ending translation on the way.");
  }
  if (text.includes('  !!""##')) {
    return fault("each character arrives more than once", "Have the bench print once a store, on its handshake.");
  }
  if (isPartOf(sent, text)) {
    return fault("other text is mixed with the program's", "List the simulator's own lines in runner.chatter.");
  }
  if (sent.startsWith(text)) {
    return fault(
      "the output stops early",
      "Check console.ready, the simulator's cycle limit, and that it flushes its output.",
    );
  }
  if (isPartOf(text.replace(/\n@@.*/s, ""), `${sent}\n@@exit 00\n`)) {
    return fault("characters are lost", "Set console.ready, so that programs wait for the transmitter.");
  }
  return fault(
    "the characters are not those that were sent",
    "Check console.address, console.bits and the baud rate, and runner.chatter for a simulator's own lines. If they are right, `run ladder` shows what the core gets wrong.",
  );
}
