// The flattened form of a device tree (Devicetree Specification 0.4, chapter 5).

/** A text, several texts, or 32-bit cells. No cells make a property that is only present. */
export type Property = string | readonly string[] | readonly number[];

export interface TreeNode {
  readonly name: string;
  readonly properties: Readonly<Record<string, Property | undefined>>;
  readonly children?: readonly TreeNode[];
}

export const DEVICE_TREE_MAGIC = 0xd00dfeed;
const Token = { beginNode: 1, endNode: 2, property: 3, end: 9 } as const;
const [VERSION, OLDEST_COMPATIBLE] = [17, 16];
const [HEADER_BYTES, EMPTY_RESERVATIONS_BYTES] = [40, 16];

function cells(...values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

const text = (words: string): Buffer => Buffer.from(`${words}\0`);
const padded = (bytes: Buffer): Buffer => Buffer.concat([bytes], 4 * Math.ceil(bytes.length / 4));

export function flattenTree(root: TreeNode): Uint8Array {
  let names = "";
  const encode = ({ name, properties, children = [] }: TreeNode): Buffer[] => [
    cells(Token.beginNode),
    padded(text(name)),
    ...Object.entries(properties).flatMap(([key, property]) => {
      if (property === undefined) return [];
      const value = Buffer.concat(
        [property].flat().map((each) => (typeof each === "string" ? text(each) : cells(each))),
      );
      if (!names.includes(`${key}\0`)) names += `${key}\0`;
      return [cells(Token.property, value.length, names.indexOf(`${key}\0`)), padded(value)];
    }),
    ...children.flatMap(encode),
    cells(Token.endNode),
  ];
  const structure = Buffer.concat([...encode(root), cells(Token.end)]);
  const structureAt = HEADER_BYTES + EMPTY_RESERVATIONS_BYTES;
  const namesAt = structureAt + structure.length;
  return Buffer.concat([
    cells(DEVICE_TREE_MAGIC, namesAt + names.length, structureAt, namesAt, HEADER_BYTES),
    cells(VERSION, OLDEST_COMPATIBLE, 0, names.length, structure.length),
    Buffer.alloc(EMPTY_RESERVATIONS_BYTES),
    structure,
    Buffer.from(names),
  ]);
}
