// Reads a module's ports from the netlist that `verilator --xml-only` writes.
import { SaxesParser } from "saxes";
import { type Direction, type ModuleInterface, type Port, PROBE_MODULE } from "./port.js";

interface Element {
  readonly tag: string;
  readonly attributes: Record<string, string | undefined>;
  readonly children: Element[];
}

/** Keeps only declarations and types, since the statements of a large core come to many megabytes. */
function parse(xml: string): Element {
  const root: Element = { tag: "", attributes: {}, children: [] };
  const open: (Element | undefined)[] = [root];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name: tag, attributes }) => {
    const parent = open.at(-1);
    const isKept = parent && (parent.tag !== "module" || tag === "var" || tag === "instance");
    const element = isKept ? { tag, attributes, children: [] } : undefined;
    if (element) parent?.children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => open.pop());
  // Verilator writes the control characters of string constants as they are, which XML forbids.
  parser.on("error", () => {});
  parser.write(xml).close();
  return root;
}

const childrenOf = (element: Element | undefined, tag: string): Element[] =>
  element?.children.filter((child) => child.tag === tag) ?? [];

function numberIn(constant: Element | undefined): bigint | undefined {
  const [, bits, isSigned, digits] = /^(\d+)'(s?)h([0-9a-f]+)$/.exec(constant?.attributes.name ?? "") ?? [];
  if (!digits) return undefined;
  return isSigned ? BigInt.asIntN(Number(bits), BigInt(`0x${digits}`)) : BigInt(`0x${digits}`);
}

type Shape = Pick<Port, "bits" | "lowBit"> & { readonly leaves?: readonly Leaf[] };
type Leaf = Shape & { readonly path: string; readonly offset: number };

function shapeOf(id: string | undefined, types: ReadonlyMap<string | undefined, Element>): Shape {
  const { tag, attributes, children }: Element = types.get(id) ?? { tag: "", attributes: {}, children: [] };
  const inner = (): Shape => shapeOf(attributes.sub_dtype_id, types);
  if (tag === "basicdtype") {
    const [left, right] = [Number(attributes.left ?? 0), Number(attributes.right ?? 0)];
    const isBits = !/real|string|chandle|event/.test(attributes.name ?? "");
    return { bits: isBits ? Math.abs(left - right) + 1 : 0, lowBit: Math.min(left, right) };
  }
  if (tag === "packarraydtype") {
    const [left = 0, right = 0] = children[0]?.children.map((bound) => Number(numberIn(bound))) ?? [];
    return { bits: (Math.abs(left - right) + 1) * inner().bits, lowBit: 0 };
  }
  if (/^(ref|enum|const|paramtype)dtype$/.test(tag)) return inner();
  if (tag !== "structdtype" && tag !== "uniondtype") return { bits: 0, lowBit: 0 };
  let bits = 0;
  const leaves = children.toReversed().flatMap(({ attributes: { name = "", sub_dtype_id } }): Leaf[] => {
    const [member, start] = [shapeOf(sub_dtype_id, types), bits];
    bits = tag === "uniondtype" ? member.bits : bits + member.bits;
    const parts = member.leaves ?? [{ ...member, path: "", offset: 0 }];
    return parts.map((leaf) => ({ ...leaf, path: `.${name}${leaf.path}`, offset: start + leaf.offset }));
  });
  return { bits, lowBit: 0, leaves: tag === "structdtype" ? leaves : undefined };
}

export function readVerilatorXml(xml: string): ModuleInterface {
  const [netlist] = childrenOf(parse(xml).children[0], "netlist");
  const moduleNamed = (name?: string) => childrenOf(netlist, "module").find((each) => each.attributes.name === name);
  const [instance] = childrenOf(moduleNamed(PROBE_MODULE), "instance");
  const variables = childrenOf(moduleNamed(instance?.attributes.defName), "var");
  const types = new Map(childrenOf(netlist, "typetable")[0]?.children.map((type) => [type.attributes.id, type]));
  const ports = variables.flatMap(({ attributes: { name = "", dir, dtype_id } }): Port[] => {
    if (!dir) return [];
    const direction = dir as Direction;
    const { leaves, ...shape } = shapeOf(dtype_id, types);
    const members = leaves?.map(({ path, offset, bits, lowBit }) => {
      return { name: name + path, direction, bits, lowBit, within: { name, offset } };
    });
    return [{ name, direction, ...shape, ...(members && { members }) }];
  });
  const parameters = variables.filter(({ attributes }) => attributes.param === "true");
  return {
    ports,
    parameters: new Map(parameters.map((each) => [each.attributes.name ?? "", numberIn(each.children[0])])),
  };
}
