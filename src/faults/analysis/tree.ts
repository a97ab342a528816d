import { UsageError } from "../../errors.js";
import { didYouMean } from "../../suggest.js";
import { addCounts, faultsIn, noCounts } from "./counts.js";
import type { Counts } from "./record.js";

export class Node {
  readonly children = new Map<string, Node>();
  /** The faults that name this very node. */
  readonly own = noCounts();
  isListed = false;
  isSelected = false;
  /** These three cover the subtree, once the tree is summed. */
  total: Counts = noCounts();
  registers = 0;
  neverHit = 0;

  constructor(
    readonly name: string,
    readonly path: string,
    readonly parts: readonly string[],
  ) {}

  /** This node and all below it, each before its children. */
  descendants(found: Node[] = []): Node[] {
    found.push(this);
    for (const child of this.children.values()) child.descendants(found);
    return found;
  }

  sum(): void {
    const isHit = faultsIn(this.own) > 0;
    this.total = { ...this.own };
    this.registers = Number(isHit || this.isListed);
    this.neverHit = Number(!isHit && this.isListed);
    for (const child of this.children.values()) {
      child.sum();
      addCounts(this.total, child.total);
      this.registers += child.registers;
      this.neverHit += child.neverHit;
    }
  }
}

/** Whatever lies deeper is one name, so that garbage in a log cannot nest without end. */
const MOST_LEVELS = 40;
const MOST_SUGGESTIONS = 5000;

/** The registers of a campaign, and the part of them that was asked for. */
export class RegisterTree {
  private readonly root = new Node("", "", []);
  private readonly byPath = new Map<string, Node>();
  /** The topmost nodes that were asked for. */
  private readonly matches: Node[] = [];
  private readonly wanted: readonly string[] | undefined;
  private readonly isWholePath: boolean;

  /** `node` is a path from the top. Failing that it is a name, or the end of a path, and all that have it are taken. */
  constructor(
    listed: readonly string[],
    private readonly delimiter: string,
    private readonly node?: string,
  ) {
    this.wanted = node?.split(delimiter);
    this.isWholePath = listed.some((path) => path === node || path.startsWith(`${node}${delimiter}`));
    this.root.isSelected = node === undefined;
    for (const path of listed) this.nodeAt(path).isListed = true;
  }

  nodeAt(path: string): Node {
    const known = this.byPath.get(path);
    if (known) return known;
    const parts = path.split(this.delimiter);
    if (parts.length > MOST_LEVELS) parts.push(parts.splice(MOST_LEVELS - 1).join(this.delimiter));
    const node = parts.reduce((parent, name) => parent.children.get(name) ?? this.addChild(parent, name), this.root);
    this.byPath.set(node.path, node);
    return node;
  }

  get hasMatch(): boolean {
    return this.matches.length > 0;
  }

  /** A name that is close to the one that was asked for, as a question. */
  hint(): string {
    const depth = this.wanted?.length ?? 1;
    const endings = this.root.descendants().map(({ parts }) => parts.slice(-depth).join(this.delimiter));
    return didYouMean(this.node ?? "", [...new Set(endings)].slice(1, MOST_SUGGESTIONS));
  }

  /** A nameless node whose children are the top of the tree, or the nodes that were asked for. */
  selection(): Node {
    const top = this.node === undefined ? this.root : new Node("", "", []);
    if (this.node !== undefined && !this.hasMatch)
      throw new UsageError(
        `No register or group is called "${this.node}".${this.hint()} Leave out --node to see the tree.`,
      );
    for (const match of this.matches) top.children.set(match.path, match);
    top.sum();
    return top;
  }

  private addChild(parent: Node, name: string): Node {
    const parts = [...parent.parts, name];
    const child = new Node(name, parts.join(this.delimiter), parts);
    parent.children.set(name, child);
    child.isSelected = parent.isSelected || this.isWanted(parts);
    if (child.isSelected && !parent.isSelected) this.matches.push(child);
    return child;
  }

  private isWanted(parts: readonly string[]): boolean {
    const { wanted = [] } = this;
    const above = parts.length - wanted.length;
    return (this.isWholePath ? above === 0 : above >= 0) && wanted.every((part, at) => parts[above + at] === part);
  }
}
