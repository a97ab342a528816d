import { Builder, type BuildSettings } from "../build/builder.js";
import type { Target } from "../target/load.js";
import { type Clock, clockOf } from "./clock.js";

/** A target and a config, ready to time programs on. */
export class Rig {
  readonly clock: Clock;
  private wrapping: Promise<Builder> | undefined;
  private narrowTwin: Promise<Rig> | undefined;

  constructor(
    readonly builder: Builder,
    private readonly settings: BuildSettings,
    clockHz?: number,
    /** The name of the helper library that its images link. */
    readonly helpers?: string,
  ) {
    this.clock = clockOf(builder.target, clockHz);
  }

  /** Builds ordinary programs with the harness around them. */
  wrapper(harnessDefines?: BuildSettings["harnessDefines"]): Promise<Builder> {
    if (harnessDefines) return this.builderFor(this.builder.target, "program", harnessDefines);
    this.wrapping ??= this.builderFor(this.builder.target, "program");
    return this.wrapping;
  }

  /** The same machine with another timer. Only its port is compiled anew. */
  withTimer(target: Target): Promise<Rig> {
    this.narrowTwin ??= this.builderFor(target, "workload").then((builder) => new Rig(builder, this.settings));
    return this.narrowTwin;
  }

  private builderFor(
    target: Target,
    timed: BuildSettings["timed"],
    harnessDefines?: BuildSettings["harnessDefines"],
  ): Promise<Builder> {
    return Builder.create(this.builder.tools, target, {
      ...this.settings,
      mode: this.builder.mode,
      timed,
      harnessDefines,
    });
  }
}
