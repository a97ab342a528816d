import type { Provenance } from "../run/record.js";
import { printable } from "./text.js";

/** A sentence for each reason that programs were built without some of the core's extensions. */
export function leftOutLines({ leftOut = [] }: Pick<Provenance, "leftOut">): string[] {
  return leftOut.map(({ reason, extensions }) => {
    const names = printable(extensions.map((name) => (name === "x" ? "x (vendor extensions)" : name)).join(", "));
    return reason === "compiler"
      ? `Left out of compiled code, because the compiler lacks ${extensions.length > 1 ? "them" : "it"}: ${names}.`
      : `Left out, and so not tested, because Firstlight does not model ${extensions.length > 1 ? "them" : "it"}: ${names}.`;
  });
}
