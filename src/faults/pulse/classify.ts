import type { Outcome, Run } from "../analysis/source.js";
import { decoded, type LogValues } from "./log.js";
import { numberIn } from "./numbers.js";
import type { PulseSettings } from "./settings.js";

const MOST_PATH_BYTES = 1000;

/** Turns the values of a log into a run. The required values are the compared ones, then the metadata. */
export class Classifier {
  /** For each required value, how many logs lack it. */
  readonly absences: number[];
  /** For each compared value, how many logs have it as the golden log does. */
  readonly agreements: number[];
  /** The alerts that some log has raised. */
  readonly raised = new Set<string>();
  /** For the time and the bit: how many logs have one that is no number, and the first such text. */
  readonly misread = new Map<string, { count: number; readonly text: string }>();
  /** Of the times. */
  readonly units = new Set<string>();
  private readonly names: readonly string[];
  private readonly causes: readonly string[];
  private readonly at: Record<"register" | "time" | "bit", number>;

  constructor(
    private readonly settings: PulseSettings,
    private readonly golden: readonly (string | undefined)[],
  ) {
    const { compared, metadata } = settings;
    this.names = [...compared, ...metadata].map(({ name }) => name);
    this.causes = this.names.map((name) => `no ${name}`);
    this.absences = this.names.map(() => 0);
    this.agreements = compared.map(() => 0);
    const indexOf = (name: string): number => this.names.indexOf(name, compared.length);
    this.at = { register: indexOf("register"), time: indexOf("injection_cycle"), bit: indexOf("bit_number") };
  }

  get detailNames(): string[] {
    const required = this.names.filter((_, index) => index !== this.at.register);
    return [...required, ...this.settings.optional.map(({ name }) => name)];
  }

  private numberAt(index: number, { required }: LogValues): number | undefined {
    const [name = "", text] = [this.names[index], required[index]];
    if (text === undefined) return undefined;
    const number = numberIn(text);
    if (number?.unit) this.units.add(number.unit);
    if (number) return number.value;
    const misread = this.misread.get(name) ?? { count: 0, text: decoded(text.slice(0, 40)) };
    this.misread.set(name, { ...misread, count: misread.count + 1 });
    return undefined;
  }

  classify(id: string, values: LogValues): Run {
    const { required, optional } = values;
    const { at, golden } = this;
    let outcome: Outcome = "ne";
    let cause: string | undefined;
    required.forEach((value, index) => {
      if (value === undefined) {
        (this.absences[index] as number)++;
        cause ??= this.causes[index];
      } else if (value === golden[index]) (this.agreements[index] as number)++;
      else if (index < golden.length) outcome = "sdc";
    });
    const register = required[at.register];
    const bit = this.numberAt(at.bit, values);
    const alerts = this.settings.optional.filter((_, index) => optional[index]?.length).map(({ name }) => name);
    for (const name of alerts) this.raised.add(name);
    return {
      id,
      register: register ? decoded(register.slice(0, MOST_PATH_BYTES)) : undefined,
      outcome: cause === undefined ? outcome : "sefi",
      cause,
      weight: 1,
      time: this.numberAt(at.time, values),
      bit: bit !== undefined && Number.isInteger(bit) && bit >= 0 ? bit : undefined,
      alerts,
      details: () => [
        ...required.filter((_, index) => index !== at.register).map((value) => value && decoded(value)),
        ...optional.map((all) => decoded(all.join(" | "))),
      ],
    };
  }
}
