// The sources that must be built the bad way, which every later step varies.
import { relative, sep } from "node:path";
import type { Builder, Mixture } from "../build/builder.js";
import { linkerOf, type Toolchain } from "../build/toolchain.js";
import { shippedPath } from "../files/shipped.js";
import { fewest } from "./fewest.js";
import { failsLike, type Outcome, type Trials, toolchainFor, type Unit } from "./trials.js";

export class Culprits {
  constructor(
    readonly trials: Trials,
    readonly failure: Outcome,
    readonly good: Builder,
    readonly bad: Builder,
    readonly units: readonly Unit[],
    /** The failure goes away when the good toolchain links. */
    readonly needsLink: boolean,
  ) {}

  static async find(trials: Trials, failure: Outcome, good: Builder, bad: Builder): Promise<Culprits> {
    // The program's own files come first, and are preferred where either would do.
    const all = [...trials.units.values()].sort(
      (a, b) => Number(a.isRuntime) - Number(b.isRuntime) || (a.source < b.source ? -1 : 1),
    );
    const of = (units: readonly Unit[], needsLink: boolean) =>
      new Culprits(trials, failure, good, bad, units, needsLink);
    const needsLink = !(await of(all, false).fails());
    return of(await fewest(all, (units) => of(units, needsLink).fails()), needsLink);
  }

  /** The same sources, with other flags. */
  builtBy(bad: Builder): Culprits {
    return new Culprits(this.trials, this.failure, this.good, bad, this.units, this.needsLink);
  }

  get linking(): Toolchain {
    const [good, bad] = [this.good.mixture.linking, this.bad.mixture.linking];
    if (this.needsLink) return bad;
    // Only such a compiler's own linker knows where its helper routines are.
    if (bad.linksItself && this.units.length > 0) return bad;
    return linkerOf(good, bad, this.bad.target);
  }

  badToolchain(unit: Unit): Toolchain {
    return toolchainFor(this.bad.toolchains, unit);
  }

  goodToolchain(unit: Unit): Toolchain {
    return toolchainFor(this.good.toolchains, unit);
  }

  /** `choose` gives each culprit's toolchain. The other sources are built the good way. */
  run(choose = (unit: Unit) => this.badToolchain(unit), moreObjects?: readonly string[]): Promise<Outcome> {
    const toolchainOf: Mixture["toolchainOf"] = (source, isRuntime) => {
      const unit = this.units.find((each) => each.source === source);
      return unit ? choose(unit) : toolchainFor(this.good.toolchains, { isRuntime });
    };
    return this.trials.run(this.bad, { linking: this.linking, toolchainOf, moreObjects });
  }

  async fails(...how: Parameters<Culprits["run"]>): Promise<boolean> {
    return failsLike(this.failure, await this.run(...how));
  }

  nameOf({ source, isRuntime }: Unit): string {
    const root = isRuntime ? shippedPath("guest") : this.trials.program.folder;
    return isRuntime && !source.startsWith(root + sep) ? source : relative(root, source).replaceAll(sep, "/");
  }
}
