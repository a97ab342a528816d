// Operand values: edges, values of any length, and a few favourites that come up again and again.
import { FLOAT_FORMATS } from "../../isa/float-format.js";
import { floatRegisterBits, type Isa } from "../../isa/isa.js";
import { Floats } from "../../program/isa/floats.js";
import { bit, integerEdges } from "../../program/isa/integers.js";
import type { Slot } from "../code/forms.js";
import { Dice } from "./dice.js";

const FAVOURITES = 6;
const NAN_BOX = 0xffff_ffffn << 32n;

const floatsByType = new Map<string, bigint[]>();

function floatsOf(type: "f32" | "f64"): bigint[] {
  if (!floatsByType.has(type)) {
    const floats = new Floats(FLOAT_FORMATS[type], new Dice(type));
    floatsByType.set(type, [floats.special(1), floats.inexact(1), floats.inexact(2)].flat(2));
  }
  return floatsByType.get(type) as bigint[];
}

export class Values {
  private readonly edges: readonly bigint[];
  private readonly favourites: readonly bigint[];

  /** `bits` is the most that a constant may have, where long ones take too much code. */
  constructor(
    private readonly dice: Dice,
    private readonly isa: Isa,
    private readonly bits: number,
  ) {
    this.edges = integerEdges(bits).map((edge) => BigInt.asIntN(bits, edge));
    this.favourites = Array.from({ length: FAVOURITES }, () => this.fresh());
  }

  integer(): bigint {
    const { dice } = this;
    if (this.isa.extensions.has("zfinx") && dice.chance(0.3)) return BigInt.asIntN(32, dice.pick(floatsOf("f32")));
    if (dice.chance(0.6)) return this.fresh();
    const favourite = dice.pick(this.favourites);
    return BigInt.asIntN(this.bits, dice.chance(0.8) ? favourite : favourite ^ bit(dice.below(this.bits)));
  }

  /** Where sums wrap, and divisions overflow. */
  corner(): bigint {
    const least = -bit(this.bits - 1);
    return this.dice.chance(0.6) ? this.dice.pick([-1n, least]) : this.dice.pick(this.edges);
  }

  /** The whole of a floating-point register. */
  float(): bigint {
    const { dice } = this;
    const hasDouble = floatRegisterBits(this.isa) === 64;
    const [type, bits] = hasDouble && dice.chance(0.5) ? (["f64", 64] as const) : (["f32", 32] as const);
    const value = dice.pick(floatsOf(type)) ^ (dice.chance(0.3) ? dice.bits(bits - 10) : 0n);
    return hasDouble && type === "f32" ? value | NAN_BOX : value;
  }

  immediate({ min, max, step }: Slot): number {
    const { dice } = this;
    if (dice.chance(0.45)) return min + step * dice.below((max - min) / step + 1);
    // Shifts by whole bytes are the ones that cores treat specially.
    if (dice.chance(0.2)) return Math.min(max, Math.max(min, step * dice.pick([8, 16, 24, 32])));
    const value = dice.chance(0.4) ? dice.pick([min, max, 0, -step]) : step * dice.between(-4, 8);
    return Math.min(max, Math.max(min, value));
  }

  private fresh(): bigint {
    const { dice, bits } = this;
    const kind = dice.below(8);
    if (kind < 2) return dice.pick(this.edges);
    if (kind < 3) return BigInt(dice.between(-16, 40));
    if (kind < 4) return BigInt.asIntN(bits, bit(dice.below(bits)) - BigInt(dice.below(2)));
    if (kind < 6) return dice.bits(dice.between(1, bits - 1)) * dice.pick([1n, -1n]);
    return BigInt.asIntN(bits, dice.bits(bits));
  }
}
